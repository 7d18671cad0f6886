/* An open hash table of keys, which are kept in the order of their numbers. */
#include "input/base/dictionary.h"

#include "common/hash.h"
#include "input/base/memory.h"

#include <cpl_conv.h>
#include <string.h>

/* The high half is folded in because slots are picked by the low bits. */
static size_t hash_of(const void *key, size_t size)
{
    const uint64_t hash = hash_add(HASH_START, key, size);
    return (size_t)(hash ^ (hash >> 32));
}

static size_t start_of(const dictionary *keys, size_t index)
{
    return index ? keys->ends[index - 1] : 0;
}

static size_t size_of(const dictionary *keys, size_t index)
{
    return keys->ends[index] - start_of(keys, index) - 1;
}

const char *dictionary_key(const dictionary *keys, uint32_t index)
{
    return keys->bytes + start_of(keys, index);
}

/* The slot that holds the key, or the free one where it belongs. */
static uint32_t *slot_of(const dictionary *keys, const void *key, size_t size)
{
    for (size_t at = hash_of(key, size);; at++) {
        uint32_t *slot = &keys->slots[at & (keys->slot_count - 1)];
        if (*slot == 0 || (size_of(keys, *slot - 1) == size &&
                           memcmp(dictionary_key(keys, *slot - 1), key, size) == 0))
            return slot;
    }
}

uint32_t dictionary_find(const dictionary *keys, const void *key, size_t size)
{
    return keys->count ? *slot_of(keys, key, size) - 1 : NO_INDEX;
}

static bool double_slots(dictionary *keys)
{
    const size_t slot_count = keys->slot_count ? 2 * keys->slot_count : 64;
    uint32_t *slots = input_allocate(slot_count, sizeof *slots);
    if (!slots)
        return false;
    CPLFree(keys->slots);
    keys->slots = slots;
    keys->slot_count = slot_count;
    for (uint32_t i = 0; i < keys->count; i++)
        *slot_of(keys, dictionary_key(keys, i), size_of(keys, i)) = i + 1;
    return true;
}

bool dictionary_add(dictionary *keys, const void *key, size_t size, uint32_t *index)
{
    if (2 * keys->count >= keys->slot_count && !double_slots(keys))
        return false;
    uint32_t *slot = slot_of(keys, key, size);
    if (*slot == 0) {
        const size_t start = start_of(keys, keys->count);
        if (!RESERVE(keys->bytes, keys->byte_capacity, start + size + 1) ||
            !RESERVE(keys->ends, keys->end_capacity, keys->count + 1))
            return false;
        memcpy(keys->bytes + start, key, size);
        keys->bytes[start + size] = '\0';
        keys->ends[keys->count] = start + size + 1;
        *slot = (uint32_t)++keys->count;
    }
    *index = *slot - 1;
    return true;
}

void dictionary_free(dictionary *keys)
{
    CPLFree(keys->bytes);
    CPLFree(keys->ends);
    CPLFree(keys->slots);
    *keys = (dictionary){0};
}
