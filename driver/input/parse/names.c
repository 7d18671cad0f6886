/* Matches the words of a name against those known for each role. */
#include "input/parse/names.h"

#include "base/scan.h"

#include <cpl_conv.h>

/* Where in a longer name one of the words also counts. */
enum {
    ALONE = 0,
    FIRST = 1,
    LAST = 2
};

static const struct {
    column_role role;
    role_confidence confidence;
    int places;
    const char *words;
} vocabulary[] = {
    {ROLE_LONGITUDE, SURE_NAME, FIRST | LAST, " lon lng longitude longitud longitudine 经度 "},
    {ROLE_LONGITUDE, SURE_NAME, ALONE,
     " long longdd decimallongitude lange laenge geolaenge lengtegraad долгота 経度 "
     "經度 경도 długosc długość boylam bujur declongva langengrad "},
    {ROLE_LATITUDE, SURE_NAME, FIRST | LAST, " lat latitude latitud latitudine 纬度 "},
    {ROLE_LATITUDE, SURE_NAME, ALONE,
     " decimallatitude breite geobreite breedtegraad широта 緯度 위도 szerokosc szerokość enlem "
     "lintang declatva breitengrad "},
    {ROLE_X, SURE_NAME, FIRST | LAST, " x easting "},
    {ROLE_X, SURE_NAME, ALONE, " east xcoord coordx utmx utme rechtswert "},
    {ROLE_Y, SURE_NAME, FIRST | LAST, " y northing "},
    {ROLE_Y, SURE_NAME, ALONE, " north ycoord coordy utmy utmn hochwert "},
    {ROLE_HEIGHT, SURE_NAME, FIRST | LAST, " elev elevation alt altitude altitud hoogte 海拔 "},
    {ROLE_HEIGHT, SURE_NAME, ALONE, " height heightm stationheight hohe hoehe stationshoehe "},
    {ROLE_ID, SURE_BEST, ALONE,
     " station stationid stationsid stationidc stationcode stationno stationnumber stn stnid staid "
     "sta stid site siteid siteno sitecode numersta numposte wmo wmoid gauge gaugeid sensor "
     "sensorid estacion estacao stazione 区站号 站号 станция stacja stanice istasyon 地点 지점 "},
    {ROLE_ID, SURE_NAME, ALONE, " id code codigo numero identifier icao poste location well "},
    {ROLE_ID, SURE_PART, ALONE, " name stationname sitename nom nombre nome naam 站名 "},
    {ROLE_ROW_NUMBER, SURE_NAME, ALONE, " fid ogcfid objectid oid gid index row record unnamed0 "},
    {ROLE_VALUE, SURE_NAME, ALONE, " value reading valeur valor valore wert waarde messwert "},
    {ROLE_VARIABLE, SURE_NAME, ALONE,
     " parameter parametername parametercode param parametre parametro variable element pollutant "
     "polluant datatype "},
    {ROLE_ZONE, SURE_NAME, ALONE, " tz tzcd timezone utcoffset gmtoffset zeitzone "},
    {ROLE_DATE, SURE_NAME, FIRST | LAST, " date datetime timestamp datum fecha 日期 дата "},
    {ROLE_DATE, SURE_NAME, ALONE,
     " yyyymm yyyymmdd yyyymmddhh yyyymmddhhmm aaaammjj aaaammjjhh messdatum zeitstempel dato "
     "aaaamm yearmonth tarih tanggal 年月日 年月日時 日時 일시 "},
    {ROLE_DATE, SURE_PART, ALONE, " data valid when period epoch dt "},
    {ROLE_TIME, SURE_NAME, FIRST | LAST,
     " time tijd zeit uhrzeit hora heure hhmm 时间 время "
     "saat godzina klokkeslett 時刻 時間 "},
    {ROLE_YEAR, SURE_NAME, FIRST, " year yyyy yr jahr jaar annee ano anno 年 rok yıl год "},
    {ROLE_YEAR, SURE_PART, ALONE, " yy "},
    {ROLE_MONTH, SURE_NAME, FIRST, " month mon monat maand mois mes mese 月 месяц "},
    {ROLE_MONTH, SURE_PART, ALONE, " mm mo mth mnth "},
    {ROLE_DAY_OF_YEAR, SURE_NAME, ALONE, " doy dayofyear yday jday julianday "},
    {ROLE_DAY, SURE_NAME, FIRST, " day tag dag jour dia giorno 日 день "},
    {ROLE_DAY, SURE_PART, ALONE, " dd dy da dom "},
    {ROLE_HOUR, SURE_NAME, FIRST, " hour hh stunde uur ora 时 時 час "},
    {ROLE_HOUR, SURE_PART, ALONE, " hr hrs "},
    {ROLE_MINUTE, SURE_NAME, FIRST, " minute minuto minuut 分 "},
    {ROLE_MINUTE, SURE_PART, ALONE, " min mi mn "},
    {ROLE_SECOND, SURE_NAME, ALONE, " second sec "},
};

/* Writes the character at `cursor` in lower case and without its accent; returns the new end. */
static char *fold_character(const char **cursor, char *out)
{
    static const char latin1[] = "aaaaaaaceeeeiiiidnoooooxouuuuyts"
                                 "aaaaaaaceeeeiiiidnooooo/ouuuuyty";
    const unsigned char lead = (unsigned char)(*cursor)[0], next = (unsigned char)(*cursor)[1];
    const unsigned code =
        (lead & 0xE0) == 0xC0 && (next & 0xC0) == 0x80 ? (lead & 0x1Fu) << 6 | (next & 0x3Fu) : 0;
    *cursor += code ? 2 : 1;
    if (code >= 0xC0 && code <= 0xFF) {
        *out++ = latin1[code - 0xC0];
    } else if (code >= 0x410 && code <= 0x42F) { /* Cyrillic capitals */
        *out++ = (char)(0xC0 | (code + 0x20) >> 6);
        *out++ = (char)(0x80 | ((code + 0x20) & 0x3F));
    } else if (code < 0x300 || code > 0x36F) { /* all but combining accents */
        *out++ = to_lower((char)lead);
        if (code)
            *out++ = (char)next;
    }
    return out;
}

folded_name names_fold(const char *name)
{
    folded_name folded = {{0}};
    char *out = folded.text;
    bool apart = false;
    while (*name && out < folded.text + sizeof folded.text - 4) {
        if (!is_word_byte(*name)) {
            apart = out > folded.text;
            name++;
            continue;
        }
        if (apart)
            *out++ = ' ';
        apart = false;
        out = fold_character(&name, out);
    }
    return folded;
}

/* Where the closing brackets of a name begin, or NULL. */
static const char *units_of(const char *name)
{
    const size_t length = strlen(name);
    if (length == 0 || (name[length - 1] != ')' && name[length - 1] != ']'))
        return NULL;
    int depth = 0;
    for (size_t i = length; i-- > 0;) {
        depth += (name[i] == ')' || name[i] == ']') - (name[i] == '(' || name[i] == '[');
        if (depth == 0)
            return name + i;
    }
    return NULL;
}

void names_split_units(const char *name, char **variable, char **units)
{
    const char *bracket = units_of(name);
    size_t length = bracket ? (size_t)(bracket - name) : strlen(name);
    while (length > 0 && strchr(" -_.", name[length - 1]))
        length--;
    *variable = CPLStrdup(name);
    (*variable)[length] = '\0';
    *units = bracket ? CPLStrdup(bracket + 1) : NULL;
    if (*units)
        (*units)[strlen(*units) - 1] = '\0';
}

static name_meaning look_up(const char *word, int place)
{
    for (size_t i = 0; i < sizeof vocabulary / sizeof *vocabulary; i++)
        if ((vocabulary[i].places & place) == place && is_listed(word, vocabulary[i].words))
            return (name_meaning){vocabulary[i].role, place ? SURE_PART : vocabulary[i].confidence};
    return (name_meaning){ROLE_NONE, SURE_NOT};
}

name_meaning names_meaning(const char *name)
{
    char bare[sizeof(folded_name)] = {0}, joined[sizeof(folded_name)] = {0};
    for (size_t i = 0; name[i] && !strchr("([", name[i]) && i + 1 < sizeof bare; i++)
        bare[i] = name[i];
    folded_name words = names_fold(bare);
    for (size_t from = 0, to = 0; words.text[from]; from++)
        if (words.text[from] != ' ')
            joined[to++] = words.text[from];
    name_meaning meaning = look_up(joined, ALONE);
    char *first_end = strchr(words.text, ' ');
    if (meaning.role != ROLE_NONE || !first_end)
        return meaning;

    const char *last = strrchr(words.text, ' ') + 1;
    *first_end = '\0';
    meaning = look_up(words.text, FIRST);
    if (meaning.role == ROLE_NONE)
        meaning = look_up(last, LAST);
    if (meaning.role == ROLE_NONE && (strcmp(last, "id") == 0 || strcmp(words.text, "id") == 0))
        meaning = (name_meaning){ROLE_ID, SURE_PART};
    return meaning;
}

bool names_is_unit(const char *text)
{
    const folded_name folded = names_fold(text);
    return scan_one_of(&text, "[(%") || scan_word(&text, "°") || scan_word(&text, "deg") ||
           strchr(text, '/') || is_listed(folded.text, " utc m mm cm km hpa pa kpa mbar celsius ");
}

bool names_is_variable(const char *variable, const char *wanted)
{
    char *name = NULL, *units = NULL;
    names_split_units(variable, &name, &units);
    const folded_name folded = names_fold(wanted);
    const bool same = strcmp(names_fold(variable).text, folded.text) == 0 ||
                      strcmp(names_fold(name).text, folded.text) == 0;
    CPLFree(name);
    CPLFree(units);
    return same;
}

bool names_has_word(const char *text, const char *words)
{
    folded_name folded = names_fold(text ? text : "");
    for (char *word = folded.text; *word;) {
        char *end = word + strcspn(word, " "), *next = end + (*end != '\0');
        *end = '\0';
        if (is_listed(word, words))
            return true;
        word = next;
    }
    return false;
}

bool names_mention(const char *name, const char *wanted)
{
    const folded_name words = names_fold(name), part = names_fold(wanted);
    const size_t length = strlen(part.text);
    for (const char *at = words.text; *at && (at = strstr(at, part.text)); at++)
        if ((at == words.text || !is_letter(at[-1])) && !is_letter(at[length]))
            return true;
    return length == 0;
}
