/* The output of Argument Clinic looks here for the parsers, which Python.h declares. */
#ifndef CAGELINK_INTERNAL_MODSUPPORT_H
#define CAGELINK_INTERNAL_MODSUPPORT_H

#include "../Python.h"

#endif
