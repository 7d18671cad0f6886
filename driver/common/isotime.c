#include "common/isotime.h"
