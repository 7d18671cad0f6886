/* Numbers distinct keys 0, 1, 2, ... in the order in which they first come. */
#ifndef KPI_INPUT_DICTIONARY_H
#define KPI_INPUT_DICTIONARY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_INDEX UINT32_MAX

typedef struct {
    uint32_t hash;
    uint32_t number; /* the index + 1, or 0 where the slot is free */
} dictionary_slot;

/* Start from zeros. */
typedef struct {
    size_t count;
    char *bytes; /* the keys, each followed by a NUL */
    size_t byte_capacity;
    size_t *ends; /* of each key in `bytes` */
    size_t end_capacity;
    dictionary_slot *slots;
    size_t slot_count;
    uint32_t recent; /* the index that was last added or met again */
} dictionary;

/* NO_INDEX if the key is not there. */
uint32_t dictionary_find(const dictionary *keys, const void *key, size_t size);
/* Finds or adds; false if memory ran out. */
bool dictionary_add(dictionary *keys, const void *key, size_t size, uint32_t *index);
/* Lasts until the next key is added. */
const char *dictionary_key(const dictionary *keys, uint32_t index);
size_t dictionary_key_size(const dictionary *keys, uint32_t index);
void dictionary_free(dictionary *keys);

#endif
