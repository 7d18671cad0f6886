/* Works out from its header how long a classic netCDF file must be. */
#include "input/table/netcdf_size.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <math.h>
#include <stdint.h>

#define MAX_DIMENSIONS 4096

/* Sizes are doubles, so that no header can overflow them. */
typedef struct {
    VSILFILE *file;
    double file_size;
    int version; /* 1, 2 or 5 */
    bool is_cut;
    size_t dimension_count;
    double lengths[MAX_DIMENSIONS]; /* 0 for the record dimension */
} header;

typedef struct {
    double fixed_end, first_record_end;
    double record_size, last_part;
    size_t record_parts;
} extent;

static double read_number(header *in, size_t width)
{
    unsigned char bytes[8] = {0};
    in->is_cut |= VSIFReadL(bytes, 1, width, in->file) != width;
    double number = 0;
    for (size_t i = 0; i < width; i++)
        number = 256 * number + bytes[i];
    return in->is_cut ? 0 : number;
}

static double read_count(header *in)
{
    return read_number(in, in->version == 5 ? 8 : 4);
}

static size_t read_list_length(header *in)
{
    const double length = read_count(in);
    in->is_cut |= length > in->file_size;
    return in->is_cut ? 0 : (size_t)length;
}

static size_t start_list(header *in)
{
    read_number(in, 4); /* its tag */
    return read_list_length(in);
}

static double padded(double size)
{
    return 4 * ceil(size / 4);
}

static void skip_items(header *in, double item_size)
{
    const double size = padded(item_size * (double)read_list_length(in));
    VSIFSeekL(in->file, VSIFTellL(in->file) + (vsi_l_offset)size, SEEK_SET);
}

static double read_type_size(header *in)
{
    static const double sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const size_t type = (size_t)read_number(in, 4);
    return type < sizeof sizes / sizeof *sizes ? sizes[type] : 0;
}

static void skip_attributes(header *in)
{
    for (size_t left = start_list(in); left > 0 && !in->is_cut; left--) {
        skip_items(in, 1);
        skip_items(in, read_type_size(in));
    }
}

static void add_variable(header *in, extent *data)
{
    double size = 1;
    bool in_records = false;
    skip_items(in, 1);
    for (size_t left = read_list_length(in); left > 0 && !in->is_cut; left--) {
        const double id = read_count(in);
        const double length = id < (double)in->dimension_count ? in->lengths[(size_t)id] : 1;
        in_records |= length == 0;
        size *= fmax(length, 1);
    }
    skip_attributes(in);
    size *= read_type_size(in);
    read_count(in); /* its size again, which overflows in large files */
    const double end = read_number(in, in->version == 1 ? 4 : 8) + size;
    if (in_records) {
        data->first_record_end = fmax(data->first_record_end, end);
        data->record_size += padded(size);
        data->last_part = size;
        data->record_parts++;
    } else {
        data->fixed_end = fmax(data->fixed_end, end);
    }
}

static double find_end_of_data(header *in)
{
    const double records = read_count(in);
    for (size_t left = start_list(in); left > 0 && !in->is_cut; left--) {
        skip_items(in, 1);
        const double length = read_count(in);
        if (in->dimension_count < MAX_DIMENSIONS)
            in->lengths[in->dimension_count++] = length;
    }
    skip_attributes(in);
    extent data = {0};
    for (size_t left = start_list(in); left > 0 && !in->is_cut; left--)
        add_variable(in, &data);
    if (records == 0 || records >= UINT32_MAX) /* all ones: the file's size gives their number */
        return data.fixed_end;
    const double stride = data.record_parts == 1 ? data.last_part : data.record_size;
    return fmax(data.fixed_end, data.first_record_end + (records - 1) * stride);
}

bool netcdf_check_size(const char *path)
{
    header in = {.file = VSIFOpenL(path, "rb")};
    if (!in.file)
        return true;
    char magic[4] = {0};
    double needed = 0;
    if (VSIFReadL(magic, 1, sizeof magic, in.file) == sizeof magic && STARTS_WITH(magic, "CDF")) {
        in.version = (unsigned char)magic[3];
        VSIFSeekL(in.file, 0, SEEK_END);
        in.file_size = (double)VSIFTellL(in.file);
        VSIFSeekL(in.file, sizeof magic, SEEK_SET);
        needed = find_end_of_data(&in);
    }
    VSIFCloseL(in.file);
    return (!in.is_cut && needed <= in.file_size) ||
           FAIL("%s is smaller than its variables: it has been cut. Fetch it again.", path);
}
