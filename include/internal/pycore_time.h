/* From 3.13 the private functions on times are here. */
#ifndef CAGELINK_INTERNAL_TIME_H
#define CAGELINK_INTERNAL_TIME_H

#include "../Python.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "../cagelink/clocks.h"

#ifdef __cplusplus
}
#endif

#endif
