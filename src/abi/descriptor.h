/* Descriptors: plain bytes that the API layer writes and generated code reads. All zeros is a null descriptor. */
#pragma once

#include "image/layout.h"

#define MAX_DESCRIPTOR_SETS 8
#define MAX_PUSH_CONSTANT_BYTES 256
#define MAX_IMAGE_SITES 32         /* see struct image_site */
#define MAX_NUMBERED_IMAGE_OPS 256 /* the operations of a shader that a hot form can inline */

struct buffer_descriptor {
    uint8_t *bytes;
    uint32_t size, unused;
};

enum swizzle { SWIZZLE_R, SWIZZLE_G, SWIZZLE_B, SWIZZLE_A, SWIZZLE_ZERO, SWIZZLE_ONE };
#define SWIZZLE_BITS 3
#define SWIZZLE_IDENTITY 03210 /* in octal, a digit for each component */

#define KEY_SHIFT_BITS 4

/* Where the texels of a compressed image come from; see image/decoded_copy.h. */
enum compression { COMPRESSION_NONE, COMPRESSION_WITH_COPY, COMPRESSION_BLOCKS_ONLY };

/*
 * The properties of an image view that sampling code is specialised on. Fields that do not apply are 0, so that views
 * which sample alike have equal keys.
 */
union image_key {
    struct {
        uint32_t format : FORMAT_ID_BITS;    /* of the view's aspect; for a compressed one, its decoded format */
        uint32_t swizzle : 4 * SWIZZLE_BITS; /* an enum swizzle for each of R, G, B, A, lowest first */
        uint32_t has_mips : 1;               /* more than one level */
        uint32_t power_of_two : 1;           /* width, height and, in 3D, depth */
        uint32_t has_min_lod : 1;
        uint32_t channels : 3;     /* for a compressed format with fewer channels than its decoded one, how many */
        uint32_t compression : 2;  /* enum compression */
        uint32_t skips_slices : 1; /* it has mips, and its first slice is not the image's */
        uint32_t : 2;
        uint32_t ycbcr : 1;       /* with a conversion; `swizzle` is then the conversion's */
        uint32_t ycbcr_model : 3; /* VkSamplerYcbcrModelConversion */
        uint32_t ycbcr_narrow : 1;
        uint32_t chroma_x_midpoint : 1, chroma_y_midpoint : 1;
        uint32_t chroma_linear : 1;
        uint32_t sparse : 1;                  /* of a partly resident image or buffer */
        uint32_t tiling : 3 * KEY_SHIFT_BITS; /* the struct tiling of its sparse blocks, x lowest */
        uint32_t unused : 11;                 /* 0, except in garbage */
    };
    uint64_t bits;
};

/* Serves sampled and storage images, input attachments and texel buffers. A texel buffer is an image of one row. */
struct image_descriptor {
    union {
        uint8_t *texels;                 /* the first slice of the first level of the view; if tiled, its slab */
        struct decoded_copy *compressed; /* if the key has a compression. The pitches are then those of the copy. */
    };
    union {
        const uint32_t *levels;                /* the view's first level in the first column of a struct level_table */
        const struct image_descriptor *planes; /* of a planar format: one for each, with all of the image's layers */
    };
    union image_key key;
    uint32_t width, height, slices; /* of the first level; a cube has 6 slices, and unused dimensions are 1 */
    uint32_t row_pitch, slice_pitch;
    union {
        uint32_t sample_pitch;
        uint32_t decoded_offset; /* if compressed: where the view starts in the copy */
    };
    uint32_t first_slice; /* within the image; needed to find the other levels */
    uint32_t level_count;
    union {
        uint32_t samples;
        uint32_t first_level; /* if compressed: within the image */
    };
    float min_lod; /* relative to the first level */
};

/* The properties of a sampler that sampling code is specialised on. */
union sampler_key {
    struct {
        uint32_t mag_linear : 1, min_linear : 1, mip_linear : 1;
        uint32_t address_modes : 9; /* a VkSamplerAddressMode for each of U, V, W, 3 bits each, lowest first */
        uint32_t anisotropic : 1;   /* enabled, and above 1 */
        uint32_t compare_op : 3;
        uint32_t reduction : 2; /* VkSamplerReductionMode */
        uint32_t unnormalized : 1, non_seamless_cube : 1;
        uint32_t first_level_only : 1; /* the LOD clamp lets no other level be sampled */
        uint32_t unused : 11;          /* 0, except in garbage */
    };
    uint32_t bits;
};

struct sampler_descriptor {
    VkClearColorValue border;
    union sampler_key key;
    float min_lod, max_lod;
    int16_t lod_bias, max_anisotropy; /* in SAMPLER_STEPs: descriptor heaps allow a sampler no more than 32 bytes */
};

/* The unit of a sampler's fixed-point members. */
#define SAMPLER_STEP 0x1p-10F

struct combined_descriptor {
    struct image_descriptor image;
    struct sampler_descriptor sampler;
};

struct bound_set {
    const uint8_t *descriptors;
    const struct buffer_descriptor *dynamic_buffers; /* with the dynamic offsets applied */
};

enum heap { HEAP_RESOURCES, HEAP_SAMPLERS, HEAP_COUNT };

/* Everything that a shader reaches through its pipeline layout or through descriptor heaps. */
struct shader_bindings {
    struct bound_set sets[MAX_DESCRIPTOR_SETS];
    struct buffer_descriptor heaps[HEAP_COUNT]; /* a descriptor can always be read at the start of each */
    uint8_t push_constants[MAX_PUSH_CONSTANT_BYTES];
    const char *name; /* of the pipeline and the open label, if a trace or a check wants it; else NULL */
};
