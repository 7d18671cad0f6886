/* Finds the encoding of a text file, and converts it. */
#include "input/table/decoder.h"

#include "input/base/memory.h"

#include <cpl_conv.h>
#include <errno.h>
#include <stdint.h>
#include <string.h>

#define PIECE (1 << 16)
#define LONGEST_CHARACTER 4

/* The length of the UTF-8 character that starts here, or 0. */
static size_t utf8_length(const char *text, size_t room)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > room)
        return 0;
    unsigned code = bytes[0] & (0x7Fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3Fu);
    }
    const bool overlong = code < (length == 4 ? 0x10000u : length == 3 ? 0x800u : 0x80u);
    return overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? 0 : length;
}

static bool is_utf8_beyond_ascii(const char *bytes, size_t size)
{
    bool beyond = false;
    for (size_t at = 0, length = 0; at < size; at += length) {
        length = utf8_length(bytes + at, size - at);
        if (length == 0)
            return beyond && size == PIECE && size - at < LONGEST_CHARACTER;
        beyond |= length > 1;
    }
    return beyond;
}

/* Without a byte-order mark, UTF-16 shows in the zero half of each digit and separator. */
static const char *unmarked_utf16(const char *bytes, size_t size)
{
    size_t zeros[2] = {0};
    size = size < 1000 ? size : 1000;
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == '\0';
    if (zeros[1] > size / 4 && zeros[0] < size / 20 + 1)
        return "UTF-16LE";
    return zeros[0] > size / 4 && zeros[1] < size / 20 + 1 ? "UTF-16BE" : NULL;
}

/* NULL for UTF-8. A file that shows its encoding overrules the one that was asked for, since one
 * flag serves all files. */
static const char *choose_encoding(const char *bytes, size_t size, const char *asked)
{
    if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0)
        return "UTF-16LE";
    if (size >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0)
        return "UTF-16BE";
    const char *utf16 = unmarked_utf16(bytes, size);
    if (utf16)
        return utf16;
    return asked && is_utf8_beyond_ascii(bytes, size) ? NULL : asked;
}

static bool is_binary(const char *bytes, size_t size)
{
    size_t controls = 0;
    size = size < 4096 ? size : 4096;
    for (size_t i = 0; i < size; i++)
        controls += (unsigned char)bytes[i] < '\t';
    return controls > 2 + size / 50;
}

static bool check_is_text(const text_decoder *decoder)
{
    static const char *const packers[][2] = {{"\xFD"
                                              "7zXZ",
                                              "xz"},
                                             {"BZh91AY", "bzip2"},
                                             {"\x28\xB5\x2F\xFD", "zstd"},
                                             {"7z\xBC\xAF", "7-Zip"},
                                             {"Rar!\x1A", "RAR"},
                                             {"\x1F\x9D", "compress"},
                                             {"\x1F\x8B", "gzip"},
                                             {"PK\x03\x04", "zip"}};
    for (size_t i = 0; i < sizeof packers / sizeof *packers; i++)
        if (STARTS_WITH(decoder->raw, packers[i][0]))
            return FAIL("%s is packed with %s. Unpack it first; only files named .gz, .zip or .tar "
                        "are read in place.",
                        decoder->path, packers[i][1]);
    if (STARTS_WITH(decoder->raw, "PAR1") && is_binary(decoder->raw, decoder->raw_length))
        return FAIL("%s is a Parquet file, and this GDAL has no driver for it. Save it as CSV.",
                    decoder->path);
    return decoder->encoding || !is_binary(decoder->raw, decoder->raw_length) ||
           FAIL("%s: it is neither a text table nor a vector format that GDAL reads.",
                decoder->path);
}

static bool read_piece(text_decoder *decoder)
{
    const size_t wanted = PIECE - decoder->raw_length;
    CPLErrorReset();
    const size_t count = VSIFReadL(decoder->raw + decoder->raw_length, 1, wanted, decoder->file);
    decoder->raw_length += count;
    decoder->bytes_read += (double)count;
    decoder->at_end = count < wanted;
    if (decoder->file_size > 0)
        decoder->done = decoder->bytes_read / decoder->file_size;
    if (CPLGetLastErrorType() == CE_Failure ||
        (decoder->at_end && decoder->bytes_read < decoder->file_size))
        return FAIL("%s: cannot read the file to its end; it may be cut or damaged. %s",
                    decoder->path, GDAL_SAYS);
    return true;
}

/* A byte that CP1252 lacks keeps its Latin-1 meaning. */
static char *append_legacy_byte(text_decoder *decoder, char *byte, char *out)
{
    size_t left = 1, room = LONGEST_CHARACTER;
    const unsigned char code = (unsigned char)*byte;
    if (!decoder->has_converter || iconv(decoder->converter, &byte, &left, &out, &room) != 0) {
        *out++ = (char)(0xC0 | code >> 6);
        *out++ = (char)(0x80 | (code & 0x3F));
    }
    decoder->guessed_bytes++;
    return out;
}

/* Returns the number of raw bytes used. */
static size_t decode_utf8(text_decoder *decoder)
{
    char *raw = decoder->raw, *out = decoder->text + decoder->length;
    const size_t size = decoder->raw_length;
    const size_t safe = decoder->at_end ? size : size - LONGEST_CHARACTER;
    size_t at = 0;
    while (at < safe) {
        uint64_t eight = UINT64_MAX;
        if (at + sizeof eight <= safe)
            memcpy(&eight, raw + at, sizeof eight);
        if (!(eight & 0x8080808080808080u)) {
            out = (char *)memcpy(out, &eight, sizeof eight) + sizeof eight;
            at += sizeof eight;
            continue;
        }
        if (!(raw[at] & 0x80)) {
            *out++ = raw[at++];
            continue;
        }
        const size_t length = utf8_length(raw + at, size - at);
        if (length == 0) {
            decoder->guessed_runs += at + 2 < size && (raw[at + 1] & raw[at + 2] & 0x80);
            out = append_legacy_byte(decoder, raw + at++, out);
        }
        memcpy(out, raw + at, length);
        out += length;
        at += length;
    }
    decoder->length = (size_t)(out - decoder->text);
    return at;
}

static bool decode_other(text_decoder *decoder, size_t *used)
{
    char *in = decoder->raw, *out = decoder->text + decoder->length;
    size_t left = decoder->raw_length, room = decoder->capacity - decoder->length - 1;
    const bool whole = iconv(decoder->converter, &in, &left, &out, &room) != SIZE_MAX;
    if (!whole && (errno != EINVAL || decoder->at_end))
        return FAIL("%s: byte %.0f is not %s text. The file is cut, or needs another -encoding.",
                    decoder->path, decoder->bytes_read - (double)left + 1, decoder->encoding);
    decoder->length = (size_t)(out - decoder->text);
    *used = decoder->raw_length - left;
    return true;
}

/* Fixed-width exports pad with NULs. */
static void drop_nuls(text_decoder *decoder, size_t from)
{
    char *out = memchr(decoder->text + from, '\0', decoder->length - from);
    if (out) {
        for (const char *in = out; in < decoder->text + decoder->length; in++)
            if (*in)
                *out++ = *in;
        decoder->length = (size_t)(out - decoder->text);
    }
    decoder->text[decoder->length] = '\0';
}

static bool decode_piece(text_decoder *decoder)
{
    const size_t from = decoder->length;
    size_t used = 0;
    if (!RESERVE(decoder->text, decoder->capacity,
                 from + LONGEST_CHARACTER * decoder->raw_length + 1))
        return false;
    if (!decoder->encoding)
        used = decode_utf8(decoder);
    else if (!decode_other(decoder, &used))
        return false;
    decoder->raw_length -= used;
    memmove(decoder->raw, decoder->raw + used, decoder->raw_length);
    drop_nuls(decoder, from);
    return true;
}

bool decoder_open(text_decoder *decoder, const char *path, const char *encoding)
{
    *decoder = (text_decoder){.path = path};
    VSIStatBufL status;
    /* A stream has no size until it has been read. */
    if (!strstr(path, "/vsistdin") && !strstr(path, "/vsigzip/") && VSIStatL(path, &status) == 0)
        decoder->file_size = (double)status.st_size;
    errno = 0;
    decoder->file = VSIFOpenL(path, "rb");
    if (!decoder->file)
        return FAIL("%s: cannot open it: %s.", path, VSIStrerror(errno ? errno : ENOENT));
    decoder->raw = input_allocate(PIECE, 1);
    if (!decoder->raw || !read_piece(decoder))
        return false;

    decoder->encoding = choose_encoding(decoder->raw, decoder->raw_length, encoding);
    if (!check_is_text(decoder))
        return false;
    decoder->converter = iconv_open("UTF-8", decoder->encoding ? decoder->encoding : "CP1252");
    decoder->has_converter = (intptr_t)decoder->converter != -1;
    if (decoder->encoding && !decoder->has_converter)
        return FAIL("-encoding %s is not known; iconv -l lists those that are.", decoder->encoding);
    return decode_piece(decoder);
}

bool decoder_advance(text_decoder *decoder, size_t used)
{
    decoder->length -= used;
    memmove(decoder->text, decoder->text + used, decoder->length);
    return read_piece(decoder) && decode_piece(decoder);
}

void decoder_close(text_decoder *decoder)
{
    if (decoder->file)
        VSIFCloseL(decoder->file);
    if (decoder->has_converter)
        iconv_close(decoder->converter);
    CPLFree(decoder->raw);
    CPLFree(decoder->text);
    *decoder = (text_decoder){0};
}
