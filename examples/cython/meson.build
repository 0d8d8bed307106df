project('tally', 'c', 'cython')

import('python').find_installation(pure: false).extension_module('tally', 'tally.pyx', install: true)
