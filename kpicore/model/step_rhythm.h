/* Tells from the usual length of a step where steps are missing. */
#ifndef KPI_STEP_RHYTHM_H
#define KPI_STEP_RHYTHM_H

#include "kpi.h"

/* Whether `time`, which lies within the model's times, falls between two steps that lack others. */
bool kpi_lacks_steps_at(kpi_model *model, double time);

#endif
