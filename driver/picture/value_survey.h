/* The range of the values that some maps show, from a coarse read of them. */
#ifndef PICTURE_VALUE_SURVEY_H
#define PICTURE_VALUE_SURVEY_H

#include "picture/shown_maps.h"

/* Widens `range`, which may start as NaN, to the values of `shown`, or of the model's own steps if
 * that is NULL. Returns false after a CE_Failure. */
bool value_survey(kpi_model *model, const shown_maps *shown, double range[2]);

#endif
