/* Sources include this by name. Python.h has all that it declares. */
#include "Python.h"
