/* An open hash table of keys, which are kept in the order of their numbers. */
#include "input/base/dictionary.h"

#include "input/base/memory.h"

#include <cpl_conv.h>
#include <string.h>

#define GOLDEN_RATIO_BITS 0x9E3779B97F4A7C15u

/* Eight bytes at a time. */
static uint32_t hash_of(const void *key, size_t size)
{
    uint64_t hash = size;
    for (const char *at = key, *end = at + size; at < end; at += end - at < 8 ? end - at : 8) {
        uint64_t word = 0;
        if (end - at >= 8)
            memcpy(&word, at, sizeof word);
        for (ptrdiff_t i = 0; end - at < 8 && i < end - at; i++)
            word = word << 8 | (unsigned char)at[i];
        hash = (hash ^ word) * GOLDEN_RATIO_BITS;
        hash ^= hash >> 32;
    }
    return (uint32_t)(hash * GOLDEN_RATIO_BITS >> 32);
}

static size_t start_of(const dictionary *keys, size_t index)
{
    return index ? keys->ends[index - 1] : 0;
}

size_t dictionary_key_size(const dictionary *keys, uint32_t index)
{
    return keys->ends[index] - start_of(keys, index) - 1;
}

const char *dictionary_key(const dictionary *keys, uint32_t index)
{
    return keys->bytes + start_of(keys, index);
}

static bool is_key(const dictionary *keys, uint32_t index, const void *key, size_t size)
{
    return dictionary_key_size(keys, index) == size &&
           memcmp(dictionary_key(keys, index), key, size) == 0;
}

/* The slot that holds the key, or the free one where it belongs. */
static dictionary_slot *slot_of(const dictionary *keys, uint32_t hash, const void *key, size_t size)
{
    for (size_t at = hash;; at++) {
        dictionary_slot *slot = &keys->slots[at & (keys->slot_count - 1)];
        if (slot->number == 0 || (slot->hash == hash && is_key(keys, slot->number - 1, key, size)))
            return slot;
    }
}

uint32_t dictionary_find(const dictionary *keys, const void *key, size_t size)
{
    return keys->count ? slot_of(keys, hash_of(key, size), key, size)->number - 1 : NO_INDEX;
}

static bool double_slots(dictionary *keys)
{
    const size_t slot_count = keys->slot_count ? 2 * keys->slot_count : 64;
    dictionary_slot *slots = input_allocate(slot_count, sizeof *slots);
    if (!slots)
        return false;
    for (size_t i = 0; i < keys->slot_count; i++) {
        size_t at = keys->slots[i].hash & (slot_count - 1);
        while (keys->slots[i].number != 0 && slots[at].number != 0)
            at = (at + 1) & (slot_count - 1);
        if (keys->slots[i].number != 0)
            slots[at] = keys->slots[i];
    }
    CPLFree(keys->slots);
    keys->slots = slots;
    keys->slot_count = slot_count;
    return true;
}

bool dictionary_add(dictionary *keys, const void *key, size_t size, uint32_t *index)
{
    /* In a sorted table, a row has the station or the time of the row above, or else the next. */
    for (uint32_t guess = keys->recent; guess < keys->count && guess <= keys->recent + 1; guess++) {
        if (is_key(keys, guess, key, size)) {
            *index = keys->recent = guess;
            return true;
        }
    }
    if (2 * keys->count >= keys->slot_count && !double_slots(keys))
        return false;
    const uint32_t hash = hash_of(key, size);
    dictionary_slot *slot = slot_of(keys, hash, key, size);
    if (slot->number == 0) {
        const size_t start = start_of(keys, keys->count);
        if (!RESERVE(keys->bytes, keys->byte_capacity, start + size + 1) ||
            !RESERVE(keys->ends, keys->end_capacity, keys->count + 1))
            return false;
        memcpy(keys->bytes + start, key, size);
        keys->bytes[start + size] = '\0';
        keys->ends[keys->count] = start + size + 1;
        *slot = (dictionary_slot){hash, (uint32_t)++keys->count};
    }
    *index = keys->recent = slot->number - 1;
    return true;
}

void dictionary_free(dictionary *keys)
{
    CPLFree(keys->bytes);
    CPLFree(keys->ends);
    CPLFree(keys->slots);
    *keys = (dictionary){0};
}
