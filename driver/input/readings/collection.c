/* What several stages ask of the gathered readings. */
#include "input/readings/collection.h"

#include "input/readings/time_fields.h"

#include <math.h>

void collection_find_needed_times(reading_collection *collection)
{
    input_timeline *timeline = &collection->timeline;
    for (size_t i = 0; i < timeline->texts.count; i++)
        timeline->entries[i].is_needed = false;
    for (size_t i = 0; collection->timed_path && i < collection->records.count; i++)
        timeline->entries[collection->records.items[i].time].is_needed |=
            !isnan(collection->records.items[i].value);
}

/* Under -tfield none, any column may be a time that the user wants averaged. */
bool collection_check_averaging(reading_collection *collection)
{
    const record_list *records = &collection->records;
    double mean = 0, squares = 0;
    for (size_t i = 0; i < records->count; i++) {
        const double step = records->items[i].value - mean;
        mean += step / (double)(i + 1);
        squares += step * (records->items[i].value - mean);
    }
    return labels_check_averaging(
        &collection->labels_seen,
        fields_time_is_off(collection->options) ? NAN : sqrt(squares / (double)records->count));
}
