/* Generated code looks here for the functions on StopIteration, which Python.h declares. */
#ifndef CAGELINK_INTERNAL_GENOBJECT_H
#define CAGELINK_INTERNAL_GENOBJECT_H

#include "../Python.h"

#endif
