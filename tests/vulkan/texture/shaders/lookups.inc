/* The numbers that lookups.comp shares with its cases. Its variant is VARIANT_OF(sampler, operation). */
#define VARIANT_OF(sampler, operation) ((sampler) * 16 + (operation))

/* The types of sampler, each at its own binding. The first seven have the values of VkImageViewType. */
#define FIRST_SAMPLER_BINDING 2
#define SAMPLER_1D 0
#define SAMPLER_2D 1
#define SAMPLER_3D 2
#define SAMPLER_CUBE 3
#define SAMPLER_1D_ARRAY 4
#define SAMPLER_2D_ARRAY 5
#define SAMPLER_CUBE_ARRAY 6
#define SAMPLER_2D_SHADOW 7
#define SAMPLER_2D_ARRAY_SHADOW 8
#define SAMPLER_CUBE_SHADOW 9
#define SAMPLER_2D_UINT 10
#define SAMPLER_2D_SINT 11
#define SAMPLER_TYPES 12

#define AT_LOD 0
#define AT_LOD_OFFSET 1
#define PROJECTED 2
#define BY_GRADIENTS 3
#define BY_GRADIENTS_CLAMPED 4
#define FETCH 5
#define FETCH_OFFSET 6
#define GATHER 7
#define GATHER_OFFSET 8  /* which is the lookup's own */
#define GATHER_OFFSETS 9
#define QUERY_SIZE 10

#define CONSTANT_OFFSET -3, 2, 1
#define GATHER_OFFSET_0 -7, 0
#define GATHER_OFFSET_1 1, 5
#define GATHER_OFFSET_2 2, -2
#define GATHER_OFFSET_3 0, 0

/* Each form of gather takes another component. */
#define GATHERED_COMPONENT(operation) ((operation) - GATHER + 1)
