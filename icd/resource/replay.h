/*
 * Capture and replay of descriptors (Vulkan, "Capture and Replay"). A descriptor is the same in a replay if the
 * addresses in it are: those of memory, which is replayed by itself, those of a sparse resource, and those of an
 * image's own structure, which holds its table of levels, its planes and its decoded copies. Views and samplers add no
 * address, so they have no opaque data.
 *
 * An acceleration structure has the address of its bytes. A replay should bring that back with the buffer's memory, but
 * some, the CTS among them, give only the structure's address or opaque data. Its bytes are then mapped a second time,
 * at the old address. For that, repeatable memory lies in a file on a device that can replay structures or descriptor
 * buffers.
 */
#pragma once

#include "icd/device/object.h"

/* The opaque data of a buffer, an image or an acceleration structure. Zeros let the driver choose. */
struct replay_data {
    uint64_t object; /* where an image's structure or an acceleration structure's bytes are */
    uint64_t sparse; /* what a sparse resource has reserved */
};

/* Reads the data that is chained to a create info, in either extension's form. Gives zeros if there is none. */
struct replay_data replay_data_find(const void *chain);

/* The result, and the line, for repeatable addresses that could not be had. `address` is 0 in a capture. */
VkResult replay_refuse_address(uint64_t address);
