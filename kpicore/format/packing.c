/* The codes of the net's rows and of the readings. */
#include "format/packing.h"

#include "format/checksum.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MOST_DECIMALS 6

/* Rounding three points can add up to 2 to their second difference. */
#define ROUNDING_ROOM 3

static void store(uint8_t *bytes, uint32_t number, size_t width)
{
    for (size_t i = 0; i < width; i++)
        bytes[i] = (uint8_t)(number >> 8 * i);
}

static uint32_t load_u16(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8;
}

static double load_float(const uint8_t *bytes, size_t width)
{
    float narrow;
    double wide;
    void *number = width == sizeof narrow ? (void *)&narrow : (void *)&wide;
    memcpy(number, bytes, width);
    kpi_little_endian(number, 1, width);
    return width == sizeof narrow ? narrow : wide;
}

static void store_doubles(uint8_t *bytes, const double *numbers, size_t count)
{
    memcpy(bytes, numbers, count * sizeof *numbers);
    kpi_little_endian(bytes, count, sizeof *numbers);
}

static float quantum_for(const double *points, size_t count, size_t width)
{
    double size = fmax(fabs(points[0]), fabs(points[1])), bend = 0;
    for (size_t i = 2; i < count; i++) {
        const double here = fabs(points[i] - 2 * points[i - 1] + points[i - 2]);
        bend = here > bend ? here : bend;
        size = fabs(points[i]) > size ? fabs(points[i]) : size;
    }
    const double most_code = (width == 1 ? INT8_MAX : INT16_MAX) - ROUNDING_ROOM;
    return (float)fmax(fmax(bend / most_code, size * 0x1p-30), FLT_MIN);
}

/* Unlike lround(), this is not a call. */
static int64_t nearest(double number)
{
    return (int64_t)(number + (number < 0 ? -0.5 : 0.5));
}

void kpi_pack_net_row(const double *points, size_t count, size_t width, uint8_t *bytes)
{
    if (width == sizeof(double)) {
        store_doubles(bytes, points, count);
        return;
    }
    const float quantum = quantum_for(points, count, width);
    const double per_quantum = 1 / (double)quantum;
    int64_t before = nearest(points[0] * per_quantum), last = nearest(points[1] * per_quantum);
    memcpy(bytes, &quantum, sizeof quantum);
    kpi_little_endian(bytes, 1, sizeof quantum);
    store(bytes + 4, (uint32_t)before, 4);
    store(bytes + 8, (uint32_t)last, 4);
    bytes += KPI_PACKED_ROW_START;
    for (size_t i = 2; i < count; i++, bytes += width) {
        const int64_t next = nearest(points[i] * per_quantum);
        store(bytes, (uint32_t)(next - 2 * last + before), width);
        before = last;
        last = next;
    }
}

static inline void add_packed(const uint8_t *bytes, size_t count, size_t width, double weight,
                              double *sums)
{
    const double quantum = weight * load_float(bytes, sizeof(float));
    const int64_t first = (int32_t)kpi_load_u32(bytes + 4);
    int64_t point = (int32_t)kpi_load_u32(bytes + 8), rise = point - first;
    sums[0] += quantum * (double)first;
    sums[1] += quantum * (double)point;
    bytes += KPI_PACKED_ROW_START;
    for (size_t i = 2; i < count; i++, bytes += width) {
        rise += width == 1 ? (int8_t)*bytes : (int16_t)load_u16(bytes);
        point += rise;
        sums[i] += quantum * (double)point;
    }
}

void kpi_add_net_row(const uint8_t *bytes, size_t count, size_t width, double weight, double *sums)
{
    if (width == 1) {
        add_packed(bytes, count, 1, weight, sums);
    } else if (width == 2) {
        add_packed(bytes, count, 2, weight, sums);
    } else if (width == sizeof(float)) {
        for (size_t i = 0; i < count; i++)
            sums[i] += weight * load_float(bytes + i * sizeof(float), sizeof(float));
    } else {
        for (size_t i = 0; i < count; i++)
            sums[i] += weight * load_float(bytes + i * sizeof(double), sizeof(double));
    }
}

/* The least power of ten that makes all values whole numbers, or 0. */
static double decimal_divisor(const double *values, size_t count)
{
    double divisor = 1;
    int decimals = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabs(values[i]) > 1e9)
            return 0;
        while (!isnan(values[i]) && (double)nearest(values[i] * divisor) / divisor != values[i]) {
            if (decimals++ == MOST_DECIMALS)
                return 0;
            divisor *= 10;
        }
    }
    return divisor;
}

kpi_reading_code kpi_choose_reading_code(const double *values, size_t count, double least,
                                         double most)
{
    const double decimal = decimal_divisor(values, count);
    const double size = fmax(fabs(least), fabs(most)) + 1;
    for (uint32_t width = 2; width <= 4 && decimal > 0; width *= 2) {
        const double codes = (width == 2 ? UINT16_MAX : UINT32_MAX) - 2.0;
        if ((most - least) * decimal > codes)
            continue;
        double divisor = decimal; /* doubling it changes no quotient */
        while (2 * divisor * (most - least) <= codes && divisor * size < 0x1p48)
            divisor *= 2;
        return (kpi_reading_code){width, floor(least * divisor), divisor};
    }
    return (kpi_reading_code){sizeof(double), 0, 1};
}

void kpi_pack_reading(const kpi_reading_code *code, double value, uint8_t *bytes)
{
    if (code->width == sizeof(double)) {
        store_doubles(bytes, &value, 1);
        return;
    }
    const double last = code->width == 2 ? UINT16_MAX : UINT32_MAX;
    const double place = value * code->divisor - code->origin;
    store(bytes, (uint32_t)nearest(place > 0 ? (place < last ? place : last) : 0), code->width);
}

void kpi_unpack_readings(const kpi_reading_code *code, const uint8_t *bytes, size_t count,
                         double *values)
{
    const double origin = code->origin, divisor = code->divisor;
    if (code->width == 2) {
        for (size_t i = 0; i < count; i++)
            values[i] = (origin + (int32_t)load_u16(bytes + 2 * i)) / divisor;
    } else if (code->width == 4) {
        for (size_t i = 0; i < count; i++)
            values[i] = (origin + kpi_load_u32(bytes + 4 * i)) / divisor;
    } else {
        memcpy(values, bytes, count * sizeof *values);
        kpi_little_endian(values, count, sizeof *values);
    }
}
