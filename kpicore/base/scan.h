/* Steps through text. Unlike <ctype.h>, these do not depend on the locale. */
#ifndef KPI_SCAN_H
#define KPI_SCAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define DIGITS "0123456789"

static inline bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static inline char to_lower(char character)
{
    return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

static inline bool is_letter(char character)
{
    return to_lower(character) >= 'a' && to_lower(character) <= 'z';
}

/* Letters, digits, and anything beyond ASCII. */
static inline bool is_word_byte(char character)
{
    return is_letter(character) || is_digit(character) || (character & 0x80);
}

static inline bool is_name_byte(char character)
{
    return is_word_byte(character) || character == '_';
}

static inline size_t count_digits(const char *text)
{
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

/* Passes one of `characters`, if one is next. */
static inline bool scan_one_of(const char **cursor, const char *characters)
{
    if (**cursor == '\0' || !strchr(characters, **cursor))
        return false;
    ++*cursor;
    return true;
}

static inline void scan_blanks(const char **cursor)
{
    while (**cursor == ' ')
        ++*cursor;
}

/* Passes `word`, which is in lower case, if it is next in either case. */
static inline bool scan_word(const char **cursor, const char *word)
{
    size_t length = 0;
    for (; word[length]; length++)
        if (to_lower((*cursor)[length]) != word[length])
            return false;
    *cursor += length;
    return true;
}

/* Reads from one to `most` digits; `most` is below 10. */
static inline bool scan_integer(const char **cursor, size_t most, int *value)
{
    size_t count = 0;
    for (*value = 0; count < most && is_digit(**cursor); count++)
        *value = *value * 10 + (*(*cursor)++ - '0');
    return count > 0;
}

/* Reads the digits that follow a decimal sign. */
static inline double scan_decimals(const char **cursor)
{
    double digits = 0, scale = 1;
    for (; is_digit(**cursor); ++*cursor) {
        if (scale < 1e15) {
            digits = digits * 10 + (**cursor - '0');
            scale *= 10;
        }
    }
    return digits / scale;
}

/* Whether the text is just the .0 that a program writes after 2024 if it holds it as a real. */
static inline bool is_zero_decimals(const char *text)
{
    return scan_one_of(&text, ".,") && text[strspn(text, "0")] == '\0';
}

/* Whether `word` is among `words`, which has a space before and after each. */
static inline bool is_listed(const char *word, const char *words)
{
    const size_t length = strlen(word);
    if (length == 0 || strchr(word, ' '))
        return false;
    for (const char *at = strstr(words, word); at; at = strstr(at + 1, word))
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

#endif
