/*
 * A baseline: the scenes of scenes/rays.c, with Embree in place of a Vulkan driver.
 * The build defines EMBREE_MAJOR if it finds Embree. Without that the file is empty, so that linters can read it.
 */
#ifdef EMBREE_MAJOR

#include <pmmintrin.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if EMBREE_MAJOR == 3
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include "run.h"
#include "scenes/worlds.h"
#include "support/picture.h"
#include "support/procedural.h"
#include "support/timing.h"

#define MAX_THREADS 256
#define TILE_SIDE 8

/* As in shadows.comp. */
#define FAR 1000.0f
#define OCCLUSION_REACH 3.0f
#define LIFT 0.002f
static const vec4 sky = {0.35f, 0.45f, 0.65f}, sun = {1, 0.88f, 0.68f};

static RTCDevice device;
static int thread_count;
static struct world world, bent_ring;
static RTCScene bottoms[MAX_WORLD_MESHES], top;
static struct picture picture;
static atomic_uint next_tile;

static float (*poses[RING_POSE_COUNT])[3];
static enum ring_pose pose;

#if EMBREE_MAJOR == 3
/* Embree 3 takes a context where Embree 4 takes optional arguments. */
#define TRACE(function, ray) function(top, &(struct RTCIntersectContext){.instID = {RTC_INVALID_GEOMETRY_ID}}, ray)
#else
#define TRACE(function, ray) function(top, ray, NULL)
#endif

static struct RTCRay ray_of(vec4 origin, vec4 direction, float reach)
{
    return (struct RTCRay){origin[0],    origin[1],    origin[2],     0,          direction[0],
                           direction[1], direction[2], .tfar = reach, .mask = ~0U};
}

static bool is_occluded(vec4 origin, vec4 direction, float reach)
{
    struct RTCRay ray = ray_of(origin, direction, reach);
    TRACE(rtcOccluded1, &ray);
    return ray.tfar < 0;
}

static vec4 point_of_bits(uint32_t bits)
{
    return ((vec4){(float)(bits & 1023), (float)(bits >> 10 & 1023), (float)(bits >> 20 & 1023)} - 511.5f) / 512;
}

static vec4 scatter(vec4 normal, uint32_t *seed)
{
    return normalize3(normal + 0.99f * normalize3(point_of_bits(random_bits(seed))));
}

static vec4 light_at(vec4 point, vec4 normal, uint32_t seed)
{
    float sunlight = dot3(normal, world.view.to_sun);
    if (sunlight <= 0 || is_occluded(point, world.view.to_sun, FAR))
        sunlight = 0;
    float openness = 1;
    for (uint32_t i = 0; i < world.view.occlusion_rays; i++)
        if (is_occluded(point, scatter(normal, &seed), OCCLUSION_REACH))
            openness -= 0.9f / (float)world.view.occlusion_rays;
    return sun * sunlight + sky * (openness * (0.75f + 0.25f * normal[1]));
}

static vec4 color_of(uint32_t x, uint32_t y)
{
    const struct ray_camera *camera = &world.view.camera;
    vec4 direction = normalize3(camera->corner + ((float)x + 0.5f) * camera->right + ((float)y + 0.5f) * camera->down);
    struct RTCRayHit query = {ray_of(camera->eye, direction, FAR), .hit.geomID = RTC_INVALID_GEOMETRY_ID};
    TRACE(rtcIntersect1, &query);
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID)
        return sky;

    /* Embree gives the triangle's normal, in object space, which the shader has to work out from its vertices. */
    const vec4 *axes = world.instances[query.hit.instID[0]].object_to_world.columns;
    vec4 normal = normalize3(axes[0] * query.hit.Ng_x + axes[1] * query.hit.Ng_y + axes[2] * query.hit.Ng_z);
    if (dot3(normal, direction) > 0)
        normal = -normal;
    vec4 point = camera->eye + direction * query.ray.tfar + normal * LIFT;
    vec4 paint = 0.5f + 0.3f * point_of_bits(scramble(query.hit.instID[0]));
    return paint * light_at(point, normal, y * picture.width + x);
}

/* With vector instructions, because pack_unorm8() calls libm, which would count against Embree. */
static uint32_t encode_pixel(vec4 color)
{
    __m128i words = _mm_cvtps_epi32(_mm_sqrt_ps(color) * 255);
    words = _mm_packs_epi32(words, words);
    return _mm_cvtsi128_si32(_mm_packus_epi16(words, words));
}

static void *trace_tiles(void *unused)
{
    /* Denormals would slow Embree down. */
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
    uint32_t columns = picture.width / TILE_SIDE, rows = picture.height / TILE_SIDE;
    for (uint32_t tile; (tile = atomic_fetch_add(&next_tile, 1)) < columns * rows;) {
        for (uint32_t i = 0; i < TILE_SIDE * TILE_SIDE; i++) {
            uint32_t x = tile % columns * TILE_SIDE + i % TILE_SIDE, y = tile / columns * TILE_SIDE + i / TILE_SIDE;
            picture.pixels[y * picture.width + x] = encode_pixel(color_of(x, y));
        }
    }
    return unused;
}

static void trace_top(void)
{
    pthread_t threads[MAX_THREADS];
    int others = thread_count - 1;
    next_tile = 0;
    for (int i = 0; i < others; i++)
        if (pthread_create(&threads[i], NULL, trace_tiles, NULL) != 0)
            gpu_fail("cannot start a thread");
    trace_tiles(NULL);
    for (int i = 0; i < others; i++)
        pthread_join(threads[i], NULL);
}

static void load_world(struct world loaded)
{
    world = loaded;
    picture = (struct picture){world.view.width, world.view.height,
                               gpu_host_memory(sizeof *picture.pixels * world.view.width * world.view.height)};
}

static void set_positions(RTCGeometry mesh)
{
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, world.positions, 0,
                               sizeof *world.positions, world.vertex_count);
}

/* Geometries are numbered in the order in which they are added. */
static void add_geometry(RTCScene scene, RTCGeometry geometry)
{
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
}

/* A dynamic scene keeps its memory from one build to the next, as a Vulkan structure and its scratch buffer do. */
static RTCScene create_scene(void)
{
    RTCScene scene = rtcNewScene(device);
    rtcSetSceneFlags(scene, RTC_SCENE_FLAG_DYNAMIC);
    return scene;
}

static void build_bottoms(enum RTCBuildQuality quality)
{
    for (uint32_t i = 0; i < world.mesh_count; i++) {
        RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
        set_positions(mesh);
        rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                   world.triangles + world.meshes[i].first_triangle, 0, sizeof *world.triangles,
                                   world.meshes[i].triangle_count);
        rtcSetGeometryBuildQuality(mesh, quality);
        bottoms[i] = create_scene();

        /* Embree refits a geometry only in a scene of low quality, where each has a tree of its own. */
        if (quality == RTC_BUILD_QUALITY_REFIT)
            rtcSetSceneBuildQuality(bottoms[i], RTC_BUILD_QUALITY_LOW);
        add_geometry(bottoms[i], mesh);
        rtcCommitScene(bottoms[i]);
    }
}

static void build_top(void)
{
    top = create_scene();
    for (uint32_t i = 0; i < world.instance_count; i++) {
        RTCGeometry instance = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_INSTANCE);
        rtcSetGeometryInstancedScene(instance, bottoms[world.instances[i].mesh]);
        rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT4X4_COLUMN_MAJOR, &world.instances[i].object_to_world);
        add_geometry(top, instance);
    }
    rtcCommitScene(top);
}

/* Once any geometry has been committed again, the scene's commit builds or refits its whole tree. */
static void commit_again(RTCScene scene)
{
    rtcCommitGeometry(rtcGetGeometry(scene, 0));
    rtcCommitScene(scene);
}

static void trace_bottoms(void)
{
    build_top();
    trace_top();
}

static void create_shadows(void)
{
    load_world(world_of_sculptures());
    build_bottoms(RTC_BUILD_QUALITY_MEDIUM);
    build_top();
}

static void create_build(void)
{
    load_world(world_of_ring(RING_FLAT));
    build_bottoms(RTC_BUILD_QUALITY_MEDIUM);
}

static void run_build(void)
{
    commit_again(bottoms[0]);
}

static void create_refit(void)
{
    load_world(world_of_ring(RING_FLAT));
    build_bottoms(RTC_BUILD_QUALITY_REFIT);
    bent_ring = world_of_ring(RING_BENT);
    poses[RING_FLAT] = world.positions;
    poses[RING_BENT] = bent_ring.positions;
}

static void run_refit(void)
{
    pose = pose == RING_FLAT ? RING_BENT : RING_FLAT;
    world.positions = poses[pose];
    set_positions(rtcGetGeometry(bottoms[0], 0));
    commit_again(bottoms[0]);
}

static void trace_refit(void)
{
    if (pose != RING_BENT)
        run_refit();
    trace_bottoms();
}

static void create_instances(void)
{
    load_world(world_of_debris());
    build_bottoms(RTC_BUILD_QUALITY_MEDIUM);
    build_top();
}

static void run_instances(void)
{
    commit_again(top);
}

static const struct embree_scene {
    const char *name;
    void (*create)(void), (*run_frame)(void), (*trace_picture)(void);
} scenes[] = {
    {"shadows", create_shadows, trace_top, trace_top},
    {"build", create_build, run_build, trace_bottoms},
    {"refit", create_refit, run_refit, trace_refit},
    {"instances", create_instances, run_instances, trace_top},
};

static void fail_on_error(void *unused, enum RTCError code, const char *message)
{
    (void)unused;
    gpu_fail("Embree failed with error %d: %s", code, message);
}

static int count_threads(void)
{
    const char *option = getenv("TUFF_THREADS");
    long count = option ? strtol(option, NULL, 10) : 0;
    cpu_set_t cores;
    if (count < 1 || count > MAX_THREADS)
        count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return count < MAX_THREADS ? (int)count : MAX_THREADS;
}

/* Follows Tuff's options for threads and the instruction set, so that one environment serves both. */
static void open_device(void)
{
    const char *isa = getenv("TUFF_ISA");
    char options[64];
    thread_count = count_threads();
    snprintf(options, sizeof options, "threads=%d%s", thread_count,
             isa && strcmp(isa, "avx2") == 0 ? ",max_isa=avx2" : "");
    device = rtcNewDevice(options);
    if (!device)
        gpu_fail("Embree cannot start: error %d", rtcGetDeviceError(NULL));
    rtcSetDeviceErrorFunction(device, fail_on_error, NULL);
}

void run_scene(const char *name, double seconds, const char *picture_path)
{
    const struct embree_scene *scene = scenes;
    while (strcmp(name, scene->name) != 0) {
        if (++scene == scenes + COUNT_OF(scenes)) {
            fprintf(stderr, "%s has no counterpart on Embree\n", name);
            exit(EXIT_SKIPPED);
        }
    }
    open_device();
    scene->create();
    report_time(time_host_frames(scene->run_frame, seconds), "Embree " RTC_VERSION_STRING);
    if (picture_path) {
        scene->trace_picture();
        picture_save(picture, picture_path);
    }
}

#endif
