#include "fit/mesh/plan.h"
