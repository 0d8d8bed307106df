/* How paths are written. */
#ifndef CAGELINK_OSDEFS_H
#define CAGELINK_OSDEFS_H

#include <sys/param.h>

#define SEP L'/'
#define DELIM L':'

#endif
