/* Reads the value of each cell, and watches for codes that stand for a gap. */
#include "input/readings/values.h"

#include "base/scan.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <float.h>
#include <math.h>

#define MARKERS_SHOWN 6

static code_list read_codes(const char *text)
{
    code_list codes = {0};
    codes.texts =
        CSLTokenizeString2(text ? text : "", ",", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    const int count = CSLCount(codes.texts);
    codes.numbers = CPLCalloc((size_t)count + 1, sizeof *codes.numbers);
    for (int i = 0; i < count; i++)
        codes.number_count += number_parse(codes.texts[i], ANY_NUMBER_STYLE,
                                           &codes.numbers[codes.number_count]) == NUMBER_OK;
    return codes;
}

bool values_start(value_reader *reader, const input_options *options)
{
    *reader = (value_reader){.lowest = INFINITY, .highest = -INFINITY};
    reader->increase = isnan(options->z_increase) ? 0 : options->z_increase;
    reader->factor = isnan(options->z_multiply) ? 1 : options->z_multiply;
    if (reader->factor == 0 || !isfinite(reader->factor) || !isfinite(reader->increase))
        return FAIL("-z_increase must be finite, and -z_multiply finite and not 0.");
    const char *below = options->below ? options->below : "";
    reader->below_share = EQUAL(below, "zero")    ? 0
                          : EQUAL(below, "half")  ? 0.5
                          : EQUAL(below, "limit") ? 1
                                                  : NAN;
    if (options->below && isnan(reader->below_share))
        return FAIL("-below takes half, zero or limit, not \"%s\".", SHOWN(below));
    reader->gaps = read_codes(options->srcnodata);
    reader->zeros = read_codes(options->srczero);
    const char *zeros = options->srczero;
    reader->blank_is_zero = zeros && (!*zeros || *zeros == ',' || strstr(zeros, ",,") ||
                                      zeros[strlen(zeros) - 1] == ',');
    reader->are_directions = options->are_directions;
    reader->trusts_all = CSLFindString(reader->gaps.texts, "none") >= 0;
    return true;
}

void values_free(value_reader *reader)
{
    CSLDestroy(reader->gaps.texts);
    CSLDestroy(reader->zeros.texts);
    CSLDestroy(reader->markers);
    CSLDestroy(reader->odd_words);
    CPLFree(reader->gaps.numbers);
    CPLFree(reader->zeros.numbers);
}

/* `value` is NaN for a word. A Float32 field holds -999.9 only to seven digits. */
static bool is_among(const code_list *codes, const char *text, double value)
{
    if (isnan(value))
        return CSLFindString(codes->texts, text) >= 0;
    for (size_t i = 0; i < codes->number_count; i++) {
        const double code = codes->numbers[i];
        if (value == code || (fabs(code) <= FLT_MAX && value == (float)code))
            return true;
    }
    return false;
}

static void remember(char ***texts, const char *text)
{
    if (text && *text && CSLFindString(*texts, text) < 0 && CSLCount(*texts) < MARKERS_SHOWN)
        *texts = CSLAddString(*texts, text);
}

/* <0.2, < 0,2 or <=0.2, and with -below zero also <LOD. */
static bool read_non_detect(value_reader *reader, const input_table *table, size_t column,
                            const char *limit, double *value)
{
    const table_column *about = &table->columns[column];
    scan_one_of(&limit, "=");
    scan_blanks(&limit);
    const number_status status = number_parse(limit, about->style, value);
    if (isnan(reader->below_share))
        return FAIL(
            "%s: \"%s\" in %s is below a limit of detection. Say how to read it with -below "
            "half, zero or limit.",
            HERE(table), SHOWN(table->row.cells[column].text), SHOWN(about->name));
    if (reader->below_share > 0 && status != NUMBER_OK)
        return FAIL("%s: cannot read the limit in \"%s\" (column %s). Write it as <0.2%s.",
                    HERE(table), SHOWN(table->row.cells[column].text), SHOWN(about->name),
                    status == NUMBER_AMBIGUOUS ? ", or give -decimal" : ", or give -below zero");
    *value = reader->below_share > 0 ? *value * reader->below_share : 0;
    reader->below_count++;
    return true;
}

/* Degrees clockwise from north, or NaN. */
static double compass_point(const char *text)
{
    static const char *const points[] = {"N",  "NNE", "NE", "ENE", "E",  "ESE",
                                         "SE", "SSE", "S",  "SSW", "SW", "WSW",
                                         "W",  "WNW", "NW", "NNW", NULL};
    char letters[5] = "";
    for (size_t count = 0; *text && count + 1 < sizeof letters; count++) {
        letters[count] = *text;
        if (!scan_word(&text, "north") && !scan_word(&text, "east") && !scan_word(&text, "south") &&
            !scan_word(&text, "west"))
            text++;
        text += strspn(text, " -");
    }
    const int index = CSLFindString((CSLConstList)points, letters);
    return index < 0 ? NAN : 22.5 * index;
}

/* A cell that is no number, and is in no list. */
static bool read_other(value_reader *reader, const input_table *table, size_t column, double *value)
{
    const char *text = table->row.cells[column].text, *rest = text;
    const double direction = compass_point(text);
    if (!isnan(direction) && reader->are_directions) {
        *value = direction;
        return true;
    }
    if (!isnan(direction) && table->columns[column].profile.numbers == 0)
        return FAIL("%s: \"%s\" in %s is a point of the compass. Give -kind direction.",
                    HERE(table), SHOWN(text), SHOWN(table->columns[column].name));
    /* EF BC is how full-width digits start. */
    const bool has_digits = strpbrk(text, DIGITS) || strstr(text, "\xEF\xBC");
    if ((scan_one_of(&rest, "<") || scan_word(&rest, "≤") || scan_word(&rest, "＜")) &&
        (has_digits || !isnan(reader->below_share)))
        return read_non_detect(reader, table, column, rest, value);
    if (has_digits)
        return FAIL("%s: cannot read \"%s\" in %s as a number. Mend it, or list it in -srcnodata "
                    "if it marks a gap.",
                    HERE(table), SHOWN(text), SHOWN(table->columns[column].name));
    reader->gap_count++;
    remember(&reader->odd_words, text);
    return true;
}

bool values_read(value_reader *reader, const input_table *table, size_t column, double *value)
{
    const cell_content content = table_number(table, column, value);
    if (content == CELL_AMBIGUOUS)
        return false;
    const char *text = table->row.cells[column].text;
    /* A layout empties the cells that it knows to be gaps. */
    const bool is_blank_zero = reader->blank_is_zero && text && !*text && !table->layout;
    if (is_blank_zero || is_among(&reader->zeros, text, *value)) {
        reader->blank_count += is_blank_zero;
        *value = 0;
        return true;
    }
    const bool is_marked =
        content == CELL_NUMBER && text && number_is_mark(text + strlen(text) - 1);
    if (content != CELL_GAP && !is_among(&reader->gaps, text, *value) &&
        !(is_marked && is_among(&reader->gaps, text, NAN))) {
        reader->marked_count += is_marked;
        return content == CELL_NUMBER || !text || read_other(reader, table, column, value);
    }
    *value = NAN;
    reader->gap_count++;
    if (content != CELL_NUMBER)
        remember(&reader->markers, text);
    return true;
}

bool values_is_gap_code(const value_reader *reader, const char *text, double value)
{
    return is_among(&reader->gaps, text, value);
}

static void count_candidate(value_reader *reader, const input_table *table, double code)
{
    size_t i = 0;
    while (i < reader->candidate_count && reader->candidates[i].code != code)
        i++;
    if (i == MAX_CANDIDATES)
        return;
    if (i == reader->candidate_count)
        reader->candidates[reader->candidate_count++] =
            (nodata_candidate){code, 0, table_place_of(table)};
    reader->candidates[i].count++;
}

bool values_accept(value_reader *reader, const input_table *table, double *value)
{
    reader->reading_count++;
    reader->zero_count += *value == 0;
    reader->negative_count += *value < 0;
    reader->minus_one_count += *value == -1;
    if (*value < reader->lowest || *value > reader->highest) {
        /* Where such numbers are the rule, they are readings. */
        const bool is_usual = fabs(*value) >= 1e20 && reader->candidate_count == MAX_CANDIDATES;
        if (number_is_code(*value) && !is_usual) {
            count_candidate(reader, table, *value);
        } else {
            reader->lowest = fmin(reader->lowest, *value);
            reader->highest = fmax(reader->highest, *value);
        }
    }
    const double scaled = (*value + reader->increase) * reader->factor;
    if (!isfinite(scaled))
        return FAIL("%s: %g is too large for -z_increase and -z_multiply.", HERE(table), *value);
    *value = scaled;
    return true;
}

/* 999.9 among pressures near 1000 is a reading; among temperatures it is not. */
static bool stands_apart(const value_reader *reader, double code)
{
    if (reader->lowest > reader->highest)
        return code < 0 || code >= 9999;
    if (code < 0)
        return code < reader->lowest ? reader->lowest > code * 0.6 : reader->highest < code * 5;
    if (code < reader->lowest)
        return reader->lowest > code * 5;
    return reader->highest < code / 2 && code - reader->highest > reader->highest - reader->lowest;
}

static bool check_candidates(const value_reader *reader)
{
    const nodata_candidate *first = NULL;
    char codes[MAX_CANDIDATES * sizeof(short_text)] = "";
    for (size_t i = 0; i < reader->candidate_count; i++) {
        const nodata_candidate *candidate = &reader->candidates[i];
        if (!stands_apart(reader, candidate->code))
            continue;
        char code[sizeof(short_text)];
        const bool is_single =
            fabs(candidate->code) <= FLT_MAX && candidate->code == (float)candidate->code;
        CPLsnprintf(code, sizeof code, "%.7g", candidate->code);
        if (!is_single || (float)CPLAtof(code) != candidate->code)
            CPLStrlcpy(code, text_of_number(candidate->code).text, sizeof code);
        /* One gauge can well catch 99 mm while the others stay dry. */
        if (candidate->code > 0 && candidate->code < 100) {
            WARN("%s: %s stands apart from the other readings. If it marks a gap, give -srcnodata "
                 "%s.",
                 candidate->first.text, code, code);
            continue;
        }
        CPLStrlcat(codes, CPLSPrintf("%s%s", first ? "," : "", code), sizeof codes);
        first = first ? first : candidate;
    }
    return !first ||
           FAIL("%s: %.10g (%zu time%s) stands apart from the readings and looks like a "
                "code for a missing one. If it is, add -srcnodata %s; if it is real, "
                "-srcnodata none.",
                first->first.text, first->code, first->count, plural_s(first->count), codes);
}

bool values_finish(const value_reader *reader, reporter *report)
{
    if (reader->gap_count > 0)
        report_note(report, "Skipped %zu missing reading%s%s%s.", reader->gap_count,
                    plural_s(reader->gap_count), reader->markers ? ", marked " : "",
                    name_list_of(reader->markers).text);
    if (reader->blank_count > 0)
        report_note(report, "Read %zu empty cell%s as 0.", reader->blank_count,
                    plural_s(reader->blank_count));
    if (reader->marked_count > 0)
        report_note(report, "Read %zu reading%s with a mark, * or #, like the others.",
                    reader->marked_count, plural_s(reader->marked_count));
    if (reader->below_count > 0)
        report_note(report, "Took %zu reading%s below a limit as %s.", reader->below_count,
                    plural_s(reader->below_count),
                    reader->below_share == 0   ? "0"
                    : reader->below_share == 1 ? "the limit"
                                               : "half of it");
    if (reader->odd_words)
        WARN("Took these words among the readings as gaps: %s. List them in -srcnodata if they "
             "are, or in -srczero if they stand for 0.",
             name_list_of(reader->odd_words).text);
    if (!reader->trusts_all && reader->negative_count > 0 &&
        reader->negative_count == reader->minus_one_count &&
        10 * reader->zero_count > reader->reading_count && reader->highest > 5)
        WARN("Many readings are 0 and the only negative one is -1, which may be a code. Give "
             "-srczero -1 if it marks a trace, or -srcnodata -1 if it marks a gap.");
    return reader->trusts_all || check_candidates(reader);
}
