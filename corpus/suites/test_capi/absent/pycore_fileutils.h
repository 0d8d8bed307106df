/* Whether a file descriptor is open. */
#include <fcntl.h>
#define _Py_IsValidFD(fd) (fcntl(fd, F_GETFD) >= 0)
