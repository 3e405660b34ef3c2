/* X11 windows through xcb. With MIT-SHM the server reads the swapchain's own memory; without, pixels are sent. */
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

#include <xcb/shm.h>
#include <xcb/xcb.h>

#include "wsi/surface.h"

#define CORE_SYMBOLS(SYMBOL)               \
    SYMBOL(xcb_create_gc_checked)          \
    SYMBOL(xcb_discard_reply)              \
    SYMBOL(xcb_free_gc_checked)            \
    SYMBOL(xcb_generate_id)                \
    SYMBOL(xcb_get_extension_data)         \
    SYMBOL(xcb_get_file_descriptor)        \
    SYMBOL(xcb_get_geometry)               \
    SYMBOL(xcb_get_geometry_reply)         \
    SYMBOL(xcb_get_maximum_request_length) \
    SYMBOL(xcb_put_image_checked)          \
    SYMBOL(xcb_request_check)              \
    SYMBOL(xcb_set_clip_rectangles_checked)

#define SHM_SYMBOLS(SYMBOL)           \
    SYMBOL(xcb_shm_attach_fd_checked) \
    SYMBOL(xcb_shm_detach_checked)    \
    SYMBOL(xcb_shm_id)                \
    SYMBOL(xcb_shm_put_image_checked)

enum { PIXEL_BYTES = 4, REQUEST_HEADER_BYTES = 64 };

/* The libraries are opened with the surface, so that the driver loads on a machine without them. */
struct xcb_surface {
    struct window_surface base;
    xcb_connection_t *connection;
    xcb_window_t window;
    xcb_gcontext_t context; /* only a name: the context exists while a picture is shown */
    pthread_mutex_t context_lock;
    uint8_t depth;
    void *core_library, *shm_library;
    bool can_share;
#define SYMBOL(name) __typeof__(name) *name;
    CORE_SYMBOLS(SYMBOL)
    SHM_SYMBOLS(SYMBOL)
#undef SYMBOL
};

static struct xcb_surface *as_xcb(struct window_surface *surface)
{
    return CONTAINER_OF(surface, struct xcb_surface, base);
}

/* Requests are the checked kind, since the errors of the others would land among the application's events. */
static void ignore_error(const struct xcb_surface *x, xcb_void_cookie_t request)
{
    x->xcb_discard_reply(x->connection, request.sequence);
}

static bool succeeds(const struct xcb_surface *x, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = x->xcb_request_check(x->connection, request);
    bool has_failed = error;
    free(error);
    return !has_failed;
}

static bool get_geometry(const struct xcb_surface *x, xcb_get_geometry_reply_t *geometry)
{
    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *reply =
        x->xcb_get_geometry_reply(x->connection, x->xcb_get_geometry(x->connection, x->window), &error);
    free(error);
    if (!reply)
        return false;
    *geometry = *reply;
    free(reply);
    return true;
}

static VkResult get_size(struct window_surface *surface, VkExtent2D *size)
{
    xcb_get_geometry_reply_t geometry;
    if (!get_geometry(as_xcb(surface), &geometry))
        return VK_ERROR_SURFACE_LOST_KHR;
    *size = (VkExtent2D){geometry.width, geometry.height};
    return VK_SUCCESS;
}

static bool is_supported(struct window_surface *surface)
{
    return as_xcb(surface)->depth == 24 || as_xcb(surface)->depth == 32;
}

static void attach(struct window_surface *surface, struct picture *picture)
{
    const struct xcb_surface *x = as_xcb(surface);

    /* xcb closes the descriptor once it has sent it. */
    int fd = x->can_share ? fcntl(picture->backing.fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (fd < 0)
        return;
    xcb_shm_seg_t segment = x->xcb_generate_id(x->connection);
    if (succeeds(x, x->xcb_shm_attach_fd_checked(x->connection, segment, fd, true)))
        picture->segment = segment;
}

static void detach(struct window_surface *surface, struct picture *picture)
{
    const struct xcb_surface *x = as_xcb(surface);
    succeeds(x, x->xcb_shm_detach_checked(x->connection, picture->segment));
}

/* Rows are sent with their padding, which the clip rectangle hides, and in as many requests as it takes. */
static void send_pixels(const struct xcb_surface *x, const struct surface *pixels)
{
    xcb_rectangle_t visible = {0, 0, (uint16_t)pixels->width, (uint16_t)pixels->height};
    ignore_error(x, x->xcb_set_clip_rectangles_checked(x->connection, XCB_CLIP_ORDERING_UNSORTED, x->context, 0, 0, 1,
                                                       &visible));
    uint64_t request_bytes = (uint64_t)x->xcb_get_maximum_request_length(x->connection) * 4;
    if (request_bytes < REQUEST_HEADER_BYTES + pixels->row_pitch)
        return;
    uint32_t most_rows = (uint32_t)((request_bytes - REQUEST_HEADER_BYTES) / pixels->row_pitch);
    for (uint32_t y = 0; y < pixels->height; y += most_rows) {
        uint32_t rows = MIN(most_rows, pixels->height - y);
        ignore_error(x, x->xcb_put_image_checked(x->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, x->window, x->context,
                                                 pixels->row_pitch / PIXEL_BYTES, rows, 0, (int16_t)y, 0, x->depth,
                                                 rows * pixels->row_pitch, surface_row(pixels, y, 0, 0)));
    }
}

static void put_shared(const struct xcb_surface *x, const struct surface *pixels, xcb_shm_seg_t segment)
{
    ignore_error(x, x->xcb_shm_put_image_checked(x->connection, x->window, x->context, pixels->row_pitch / PIXEL_BYTES,
                                                 pixels->height, 0, 0, pixels->width, pixels->height, 0, 0, x->depth,
                                                 XCB_IMAGE_FORMAT_Z_PIXMAP, false, segment, 0));
}

/* Nothing stays on the server, because applications often disconnect before they destroy the surface. */
static void show(struct window_surface *surface, const struct picture *picture)
{
    struct xcb_surface *x = as_xcb(surface);
    pthread_mutex_lock(&x->context_lock);
    ignore_error(x, x->xcb_create_gc_checked(x->connection, x->context, x->window, 0, NULL));
    if (picture->segment)
        put_shared(x, &picture->surface, picture->segment);
    else
        send_pixels(x, &picture->surface);
    ignore_error(x, x->xcb_free_gc_checked(x->connection, x->context));
    pthread_mutex_unlock(&x->context_lock);
}

static void close_surface(struct window_surface *surface)
{
    struct xcb_surface *x = as_xcb(surface);
    pthread_mutex_destroy(&x->context_lock);
    if (x->shm_library)
        dlclose(x->shm_library);
    if (x->core_library)
        dlclose(x->core_library);
}

static const struct window_system xcb_system = {get_size, is_supported, attach, detach, show, close_surface};

#define LOAD_SYMBOL(name) &&(x->name = dlsym(library, #name))

static bool load_core(struct xcb_surface *x)
{
    void *library = x->core_library = dlopen("libxcb.so.1", RTLD_NOW | RTLD_LOCAL);
    return library CORE_SYMBOLS(LOAD_SYMBOL);
}

static bool load_shm(struct xcb_surface *x)
{
    void *library = x->shm_library = dlopen("libxcb-shm.so.0", RTLD_NOW | RTLD_LOCAL);
    return library SHM_SYMBOLS(LOAD_SYMBOL);
}

/* Only a Unix socket can carry a file descriptor. */
static bool server_can_share(struct xcb_surface *x)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    if (getsockname(x->xcb_get_file_descriptor(x->connection), (struct sockaddr *)&address, &size) != 0 ||
        address.ss_family != AF_UNIX || !load_shm(x))
        return false;
    const xcb_query_extension_reply_t *extension = x->xcb_get_extension_data(x->connection, x->xcb_shm_id);
    return extension && extension->present;
}

VkResult tuff_CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *info,
                                  const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    struct xcb_surface *x = window_surface_create(instance, allocator, sizeof *x);
    if (!x)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    x->base.system = &xcb_system;
    x->connection = info->connection;
    x->window = info->window;
    pthread_mutex_init(&x->context_lock, NULL);
    if (!load_core(x)) {
        tuff_DestroySurfaceKHR(instance, window_surface_to_handle(&x->base), allocator);
        return REFUSE(VK_ERROR_UNKNOWN, "vkCreateXcbSurfaceKHR: cannot load libxcb.so.1");
    }
    xcb_get_geometry_reply_t geometry;
    x->depth = get_geometry(x, &geometry) ? geometry.depth : 0;
    x->context = x->xcb_generate_id(x->connection);
    x->can_share = server_can_share(x);
    *handle = window_surface_to_handle(&x->base);
    return VK_SUCCESS;
}

/* The depth is checked when there is a window. */
VkBool32 tuff_GetPhysicalDeviceXcbPresentationSupportKHR(UNUSED VkPhysicalDevice device, UNUSED uint32_t family,
                                                         UNUSED xcb_connection_t *connection,
                                                         UNUSED xcb_visualid_t visual)
{
    return true;
}
