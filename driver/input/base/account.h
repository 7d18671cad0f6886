/* The reporter, under the names that the readers use. */
#ifndef KPI_ACCOUNT_H
#define KPI_ACCOUNT_H

#include "common/report.h"

#define INPUT_ERROR REPORT_OWN_ERROR
#define input_report reporter
#define input_report_begin report_begin
#define input_report_end report_end
#define input_note report_note

#endif
