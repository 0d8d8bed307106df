/* Python.h has all of it. */
#include "../Python.h"
