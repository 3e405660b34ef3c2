/*
 * VK_KHR_wayland_surface. Each image is a wl_shm buffer, so the compositor reads the swapchain's own memory. The
 * driver's objects are on an event queue of its own, so that it never dispatches the application's events.
 */
#define VK_USE_PLATFORM_WAYLAND_KHR
#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>

#include <wayland-client.h>

#include "icd/wsi/surface.h"
#include "os/cpu.h"

/*
 * libwayland-client is opened at run time, so that the driver loads on a machine without it. The protocol header's
 * inline functions would link to it, so the SEND macros marshal the requests instead.
 */
#define SYMBOLS(SYMBOL)                       \
    SYMBOL(wl_buffer_interface)               \
    SYMBOL(wl_callback_interface)             \
    SYMBOL(wl_display_cancel_read)            \
    SYMBOL(wl_display_create_queue)           \
    SYMBOL(wl_display_dispatch_queue_pending) \
    SYMBOL(wl_display_flush)                  \
    SYMBOL(wl_display_get_error)              \
    SYMBOL(wl_display_get_fd)                 \
    SYMBOL(wl_display_prepare_read_queue)     \
    SYMBOL(wl_display_read_events)            \
    SYMBOL(wl_display_roundtrip_queue)        \
    SYMBOL(wl_event_queue_destroy)            \
    SYMBOL(wl_proxy_add_listener)             \
    SYMBOL(wl_proxy_create_wrapper)           \
    SYMBOL(wl_proxy_destroy)                  \
    SYMBOL(wl_proxy_get_version)              \
    SYMBOL(wl_proxy_marshal_flags)            \
    SYMBOL(wl_proxy_set_queue)                \
    SYMBOL(wl_proxy_wrapper_destroy)          \
    SYMBOL(wl_registry_interface)             \
    SYMBOL(wl_shm_interface)                  \
    SYMBOL(wl_shm_pool_interface)

#define SEND(w, proxy, ...) SEND_WITH(w, proxy, 0, __VA_ARGS__)
#define SEND_DESTRUCTOR(w, proxy, opcode) SEND_WITH(w, proxy, WL_MARSHAL_FLAG_DESTROY, opcode)
#define SEND_WITH(w, proxy, flags, opcode, ...) \
    (w)->wl_proxy_marshal_flags(proxy, opcode, NULL, (w)->wl_proxy_get_version(proxy), flags, ##__VA_ARGS__)

/* Sends a request whose first argument is a new object, and returns that object's proxy. */
#define SEND_CONSTRUCTOR(w, proxy, opcode, interface, ...) \
    (w)->wl_proxy_marshal_flags(proxy, opcode, (w)->interface, (w)->wl_proxy_get_version(proxy), 0, NULL, ##__VA_ARGS__)

enum {
    MILLISECOND = 1000000,
    MAX_READ = 20 * MILLISECOND,       /* bounds how long a read keeps the lock from another swapchain */
    MAX_FRAME_WAIT = 100 * MILLISECOND /* a hidden window may never get its frame callback */
};

struct wayland_surface {
    struct window_surface base;
    struct wl_display *display;
    struct wl_surface *application_surface;
    void *library;
#define SYMBOL(name) __typeof__(name) *name;
    SYMBOLS(SYMBOL)
#undef SYMBOL

    /*
     * The lock guards the members below. The Wayland objects exist only while there are buffers, because an application
     * may disconnect from the display after it destroys its swapchains and before it destroys the surface.
     */
    pthread_mutex_t lock;
    uint32_t buffer_count;
    struct wl_event_queue *queue;
    struct wl_proxy *surface; /* a wrapper of the application's surface, on `queue` */
    struct wl_proxy *shm;
    struct wl_proxy *frame_callback; /* NULL once the compositor is ready for another frame */
};

static struct wayland_surface *as_wayland(struct window_surface *surface)
{
    return CONTAINER_OF(surface, struct wayland_surface, base);
}

static VkResult connection_status(const struct wayland_surface *w)
{
    return w->wl_display_get_error(w->display) ? VK_ERROR_SURFACE_LOST_KHR : VK_SUCCESS;
}

static void listen_to(const struct wayland_surface *w, struct wl_proxy *proxy, const void *listener, void *data)
{
    w->wl_proxy_add_listener(proxy, (void (**)(void))listener, data);
}

/* Dispatches the events on the driver's queue. If there are none, it first waits for the socket, up to `timeout`. */
static VkResult read_events(const struct wayland_surface *w, uint64_t timeout)
{
    if (w->wl_display_prepare_read_queue(w->display, w->queue) == 0) {
        bool has_unsent = w->wl_display_flush(w->display) < 0 && errno == EAGAIN;
        struct pollfd socket = {w->wl_display_get_fd(w->display), POLLIN | (has_unsent ? POLLOUT : 0), 0};
        struct timespec duration = {.tv_nsec = (long)MIN(timeout, MAX_READ)};
        if (ppoll(&socket, 1, &duration, NULL) > 0 && (socket.revents & ~POLLOUT))
            w->wl_display_read_events(w->display);
        else
            w->wl_display_cancel_read(w->display);
    }
    w->wl_display_dispatch_queue_pending(w->display, w->queue);
    return connection_status(w);
}

/* Returns a wrapper of a proxy. Objects that are made through it send their events to the driver's queue. */
static struct wl_proxy *wrap(const struct wayland_surface *w, void *proxy)
{
    struct wl_proxy *wrapper = w->wl_proxy_create_wrapper(proxy);
    if (wrapper)
        w->wl_proxy_set_queue(wrapper, w->queue);
    return wrapper;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                      UNUSED uint32_t version)
{
    struct wayland_surface *w = data;
    if (!w->shm && strcmp(interface, w->wl_shm_interface->name) == 0)
        w->shm = w->wl_proxy_marshal_flags((struct wl_proxy *)registry, WL_REGISTRY_BIND, w->wl_shm_interface, 1, 0,
                                           name, interface, 1, NULL);
}

static void on_global_removed(UNUSED void *data, UNUSED struct wl_registry *registry, UNUSED uint32_t name)
{
}

static VkResult create_objects(struct wayland_surface *w)
{
    assert(!w->queue && !w->buffer_count);
    w->queue = w->wl_display_create_queue(w->display);
    w->surface = w->queue ? wrap(w, w->application_surface) : NULL;
    struct wl_proxy *display = w->surface ? wrap(w, w->display) : NULL;
    if (!display)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct wl_proxy *registry = SEND_CONSTRUCTOR(w, display, WL_DISPLAY_GET_REGISTRY, wl_registry_interface);
    w->wl_proxy_wrapper_destroy(display);
    if (registry) {
        static const struct wl_registry_listener listener = {on_global, on_global_removed};
        listen_to(w, registry, &listener, w);
        w->wl_display_roundtrip_queue(w->display, w->queue);
        w->wl_proxy_destroy(registry);
    }
    return w->shm ? VK_SUCCESS : REFUSE(VK_ERROR_SURFACE_LOST_KHR, "the compositor is gone, or offers no wl_shm");
}

static void destroy_objects(struct wayland_surface *w)
{
    if (w->frame_callback)
        w->wl_proxy_destroy(w->frame_callback);
    if (w->shm)
        w->wl_proxy_destroy(w->shm);
    if (w->surface)
        w->wl_proxy_wrapper_destroy(w->surface);
    if (w->queue)
        w->wl_event_queue_destroy(w->queue);
    w->frame_callback = w->shm = w->surface = NULL;
    w->queue = NULL;
}

static void on_release(void *data, UNUSED struct wl_buffer *proxy)
{
    struct window_buffer *buffer = data;
    buffer->is_held = false;
}

/* Every compositor supports ARGB8888 and XRGB8888. They are little-endian, so their bytes are those of B8G8R8A8. */
static VkResult create_buffer(const struct wayland_surface *w, struct window_buffer *buffer)
{
    const struct surface *pixels = &buffer->surface;
    struct wl_proxy *pool = SEND_CONSTRUCTOR(w, w->shm, WL_SHM_CREATE_POOL, wl_shm_pool_interface, buffer->backing.fd,
                                             pixels->row_pitch * pixels->height);
    if (pool) {
        buffer->wayland_buffer =
            SEND_CONSTRUCTOR(w, pool, WL_SHM_POOL_CREATE_BUFFER, wl_buffer_interface, 0, pixels->width, pixels->height,
                             pixels->row_pitch, buffer->has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
        SEND_DESTRUCTOR(w, pool, WL_SHM_POOL_DESTROY);
    }
    if (!buffer->wayland_buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    static const struct wl_buffer_listener listener = {on_release};
    listen_to(w, buffer->wayland_buffer, &listener, buffer);
    return VK_SUCCESS;
}

static VkResult attach(struct window_surface *surface, struct window_buffer *buffer)
{
    struct wayland_surface *w = as_wayland(surface);
    if (buffer->backing.fd < 0)
        return REFUSE(VK_ERROR_OUT_OF_DEVICE_MEMORY, "cannot make memory to share with the compositor");
    pthread_mutex_lock(&w->lock);
    VkResult result = w->buffer_count ? connection_status(w) : create_objects(w);
    if (result == VK_SUCCESS)
        result = create_buffer(w, buffer);
    if (result == VK_SUCCESS)
        w->buffer_count++;
    else if (!w->buffer_count)
        destroy_objects(w);
    pthread_mutex_unlock(&w->lock);
    return result;
}

static void detach(struct window_surface *surface, struct window_buffer *buffer)
{
    struct wayland_surface *w = as_wayland(surface);
    pthread_mutex_lock(&w->lock);
    SEND_DESTRUCTOR(w, buffer->wayland_buffer, WL_BUFFER_DESTROY);
    w->wl_display_flush(w->display);
    assert(w->buffer_count > 0);
    if (--w->buffer_count == 0)
        destroy_objects(w);
    pthread_mutex_unlock(&w->lock);
}

static void on_frame(void *data, UNUSED struct wl_callback *callback, UNUSED uint32_t time)
{
    struct wayland_surface *w = data;
    w->wl_proxy_destroy(w->frame_callback);
    w->frame_callback = NULL;
}

/* Implements FIFO: waits for the previous frame's callback, and requests one for this frame. */
static void pace(struct wayland_surface *w)
{
    uint64_t end = cpu_nanoseconds() + MAX_FRAME_WAIT;
    for (uint64_t now; w->frame_callback && (now = cpu_nanoseconds()) < end;)
        if (read_events(w, end - now) != VK_SUCCESS)
            return;
    if (w->frame_callback)
        return;
    static const struct wl_callback_listener listener = {on_frame};
    w->frame_callback = SEND_CONSTRUCTOR(w, w->surface, WL_SURFACE_FRAME, wl_callback_interface);
    if (w->frame_callback)
        listen_to(w, w->frame_callback, &listener, w);
}

/*
 * An old compositor lacks wl_surface.damage_buffer. wl_surface.damage takes surface coordinates, whose scale only the
 * application knows, so there the whole surface is damaged.
 */
static void send_damage(const struct wayland_surface *w, const struct present_params *params)
{
    if (w->wl_proxy_get_version(w->surface) < WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION) {
        SEND(w, w->surface, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
        return;
    }
    for (const VkRect2D *damage = params->damage; damage < params->damage + params->damage_count; damage++)
        SEND(w, w->surface, WL_SURFACE_DAMAGE_BUFFER, damage->offset.x, damage->offset.y, damage->extent.width,
             damage->extent.height);
}

static VkResult show(struct window_surface *surface, struct window_buffer *buffer, const struct present_params *params)
{
    struct wayland_surface *w = as_wayland(surface);
    pthread_mutex_lock(&w->lock);
    if (params->is_paced)
        pace(w);
    SEND(w, w->surface, WL_SURFACE_ATTACH, buffer->wayland_buffer, 0, 0);
    send_damage(w, params);
    SEND(w, w->surface, WL_SURFACE_COMMIT);
    if (params->is_confirmed)
        w->wl_display_roundtrip_queue(w->display, w->queue);
    else
        w->wl_display_flush(w->display);
    pthread_mutex_unlock(&w->lock);
    return connection_status(w);
}

/* A present to a retired swapchain can hold the lock for a whole frame, so the timeout covers the lock too. */
static VkResult await_release(struct window_surface *surface, struct window_buffer *buffer, uint64_t timeout)
{
    struct wayland_surface *w = as_wayland(surface);
    if (pthread_mutex_trylock(&w->lock) != 0) {
        nanosleep(&(struct timespec){.tv_nsec = (long)MIN(timeout, MILLISECOND)}, NULL);
        return VK_SUCCESS;
    }
    VkResult result = buffer->is_held ? read_events(w, timeout) : VK_SUCCESS;
    pthread_mutex_unlock(&w->lock);
    return result;
}

static void close_surface(struct window_surface *surface)
{
    struct wayland_surface *w = as_wayland(surface);
    pthread_mutex_destroy(&w->lock);
    if (w->library)
        dlclose(w->library);
}

/*
 * The attach, damage and commit requests must be sent inside vkQueuePresentKHR, so that they are ordered with the
 * application's own (Vulkan, "Wayland Platform").
 */
static const struct window_system wayland_system = {
    .shows_inside_present = true,
    .has_own_pace = true,
    .attach = attach,
    .detach = detach,
    .show = show,
    .await_release = await_release,
    .close = close_surface,
};

/* Expands a list of symbols to `&& (load one) && (load the next)`, which is false if any is missing. */
#define LOAD_SYMBOL(name) &&(w->name = dlsym(w->library, #name))

static bool load_library(struct wayland_surface *w)
{
    w->library = dlopen("libwayland-client.so.0", RTLD_NOW | RTLD_LOCAL);
    return w->library SYMBOLS(LOAD_SYMBOL);
}

VkResult tuff_CreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR *info,
                                      const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    struct wayland_surface *w = window_surface_create(instance, allocator, sizeof *w);
    if (!w)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    w->base.system = &wayland_system;
    w->base.alpha_modes = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    w->display = info->display;
    w->application_surface = info->surface;
    pthread_mutex_init(&w->lock, NULL);
    if (!load_library(w)) {
        tuff_DestroySurfaceKHR(instance, window_surface_to_handle(&w->base), allocator);
        return REFUSE(VK_ERROR_UNKNOWN, "Wayland surfaces need libwayland-client.so.0, version 1.20 or later");
    }
    *handle = window_surface_to_handle(&w->base);
    return VK_SUCCESS;
}

VkBool32 tuff_GetPhysicalDeviceWaylandPresentationSupportKHR(UNUSED VkPhysicalDevice device, UNUSED uint32_t family,
                                                             UNUSED struct wl_display *display)
{
    return true;
}
