/* The sizes that the compiler and the rasterizer are built for. The device's limits are taken from here. */
#pragma once

#define SUBGROUP_SIZE 16 /* the default, and the lanes of a vector; see src/spirv/invocations.c for the others */
#define MIN_SUBGROUP_SIZE 4
#define MAX_SUBGROUP_SIZE 64
#define MAX_WORKGROUP_INVOCATIONS 1024
#define MAX_WORKGROUP_BYTES 65536
#define MAX_PRIVATE_BYTES (1U << 30) /* of a subgroup */

#define MAX_VERTEX_BINDINGS 32
#define MAX_VERTEX_ATTRIBUTES 32
#define MAX_LOCATIONS 32      /* between stages, four components each */
#define MAX_CLIP_DISTANCES 16 /* clip and cull distances, each and together */
#define MAX_PATCH_SIZE 32
#define MAX_TESSELLATION_LEVEL 64
#define MAX_GEOMETRY_VERTICES 1024
#define MAX_GEOMETRY_INVOCATIONS 32
#define MAX_STREAMS 4
#define MAX_FEEDBACK_BUFFERS 4
#define MAX_MESH_OUTPUTS 256           /* vertices, and primitives, of one workgroup */
#define MAX_MESH_WORKGROUPS (1U << 22) /* of a draw or a task, along each axis and in all */
#define MAX_TASK_PAYLOAD_BYTES 32768

#define MAX_VIEWPORTS 16
#define MAX_VIEWS 16
#define MAX_FRAMEBUFFER_SIZE 16384
#define MAX_FRAMEBUFFER_LAYERS 2048
#define MAX_POINT_SIZE 1024
#define MAX_LINE_WIDTH 256
#define SUBPIXEL_BITS 8
#define SUBTEXEL_BITS 8
#define MAX_SAMPLES 16
#define MAX_DISCARD_RECTANGLES 8
#define MAX_OVERESTIMATION 8 /* in pixels */
#define MAX_ANISOTROPY 16
#define MAX_LOD_BIAS 16

#define MAX_COLOR_ATTACHMENTS 8
#define DEPTH_ATTACHMENT MAX_COLOR_ATTACHMENTS
#define STENCIL_ATTACHMENT (DEPTH_ATTACHMENT + 1)
#define ATTACHMENT_COUNT (STENCIL_ATTACHMENT + 1)
