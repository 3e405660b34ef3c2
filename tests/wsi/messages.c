/* What the driver says about itself: messengers, debug names and the conformance version. */
#include <stdio.h>
#include <stdlib.h>

#include "os/thread.h"
#include "presenter.h"

#define WARNING VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT
#define ERROR VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
#define GENERAL VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT

static VkBool32 echo_message(UNUSED VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                             UNUSED VkDebugUtilsMessageTypeFlagsEXT types,
                             const VkDebugUtilsMessengerCallbackDataEXT *data, void *listener)
{
    fprintf(stderr, "%s hears: %s\n", (const char *)listener, data->pMessage);
    return false;
}

static VkDebugUtilsMessengerCreateInfoEXT messenger_info(char *listener, VkDebugUtilsMessageSeverityFlagsEXT severity)
{
    return (VkDebugUtilsMessengerCreateInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                .messageSeverity = severity, .messageType = GENERAL,
                                                .pfnUserCallback = echo_message, .pUserData = listener};
}

static void log_to_two_messengers(void)
{
    VkInstance instance;
    VkDebugUtilsMessengerEXT warnings, errors;
    VkDebugUtilsMessengerCreateInfoEXT infos[] = {messenger_info("warnings", WARNING), messenger_info("errors", ERROR)};
    assert_success(tuff_CreateInstance(&(VkInstanceCreateInfo){0}, NULL, &instance));
    assert_success(tuff_CreateDebugUtilsMessengerEXT(instance, &infos[0], NULL, &warnings));
    assert_success(tuff_CreateDebugUtilsMessengerEXT(instance, &infos[1], NULL, &errors));
    log_line("one");
    tuff_SubmitDebugUtilsMessageEXT(instance, ERROR, GENERAL,
                                    &(VkDebugUtilsMessengerCallbackDataEXT){.pMessage = "two"});
    tuff_DestroyDebugUtilsMessengerEXT(instance, warnings, NULL);
    log_line("three");
    tuff_DestroyDebugUtilsMessengerEXT(instance, errors, NULL);
    tuff_DestroyInstance(instance, NULL);
}

static void lines_go_to_standard_error_and_to_the_messengers_that_ask(UNUSED void **state)
{
    assert_string_equal(errors_of_process(log_to_two_messengers),
                        "tuff: one\nwarnings hears: one\nerrors hears: two\ntuff: three\n");
}

static void *log_text(void *text)
{
    log_line("%s", (const char *)text);
    return NULL;
}

static void log_on_a_driver_thread(char *text)
{
    pthread_t thread;
    assert_true(thread_start(&thread, "test", log_text, text));
    pthread_join(thread, NULL);
}

static void log_from_driver_threads(void)
{
    struct presenter presenter;
    VkDebugUtilsMessengerEXT first, leaked;
    VkDebugUtilsMessengerCreateInfoEXT infos[] = {messenger_info("first", WARNING), messenger_info("leaked", WARNING)};
    presenter_open(&presenter);
    assert_success(tuff_CreateDebugUtilsMessengerEXT(presenter.instance, &infos[0], NULL, &first));
    log_on_a_driver_thread("one");
    log_on_a_driver_thread("two");
    assert_success(tuff_QueueWaitIdle(presenter.queue));
    log_on_a_driver_thread("three");
    log_line("four");
    log_on_a_driver_thread("five");
    tuff_DestroyDebugUtilsMessengerEXT(presenter.instance, first, NULL);

    assert_success(tuff_CreateDebugUtilsMessengerEXT(presenter.instance, &infos[1], NULL, &leaked));
    log_on_a_driver_thread("six");
    presenter_close(&presenter);
    log_on_a_driver_thread("seven");
    log_line("eight");
}

static void the_lines_of_driver_threads_are_heard_in_the_next_call(UNUSED void **state)
{
    assert_string_equal(errors_of_process(log_from_driver_threads),
                        "tuff: one\ntuff: two\nfirst hears: one\nfirst hears: two\n"
                        "tuff: three\ntuff: four\nfirst hears: three\nfirst hears: four\n"
                        "tuff: five\nfirst hears: five\n"
                        "tuff: six\nleaked hears: six\ntuff: seven\ntuff: eight\n");
}

static void create_instance_with_a_bad_option(void)
{
    VkInstance instance;
    VkDebugUtilsMessengerCreateInfoEXT chained = messenger_info("chained", WARNING);
    setenv("TUFF_THREADS", "many", true);
    assert_success(tuff_CreateInstance(&(VkInstanceCreateInfo){.pNext = &chained}, NULL, &instance));
    log_line("later");
    tuff_DestroyInstance(instance, NULL);
}

static void a_chained_messenger_hears_only_the_creation(UNUSED void **state)
{
    const char *errors = errors_of_process(create_instance_with_a_bad_option);
    assert_non_null(strstr(errors, "chained hears: TUFF_THREADS=many is ignored"));
    assert_null(strstr(errors, "hears: later"));
}

static void set_name(VkDevice device, VkObjectType type, void *object, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {.objectType = type, .objectHandle = (uintptr_t)object, .pObjectName = name};
    assert_success(tuff_SetDebugUtilsObjectNameEXT(device, &info));
}

static void misuse_a_swapchain_under_three_names(void)
{
    struct presenter presenter;
    presenter_open(&presenter);
    assert_success(tuff_CreateHeadlessSurfaceEXT(presenter.instance, NULL, NULL, &presenter.info.surface));
    presenter_make_swapchain(&presenter);
    static const char *const names[] = {"the main view", "map", NULL};
    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        set_name(presenter.device, VK_OBJECT_TYPE_SWAPCHAIN_KHR, presenter.swapchain, names[i]);
        VkPresentInfoKHR info = {
            .swapchainCount = 1, .pSwapchains = &presenter.swapchain, .pImageIndices = &(uint32_t){7}};
        assert_int_equal(tuff_QueuePresentKHR(presenter.queue, &info), VK_ERROR_UNKNOWN);
    }
    presenter_close(&presenter);
}

static void messages_use_debug_names(UNUSED void **state)
{
    assert_string_equal(errors_of_process(misuse_a_swapchain_under_three_names),
                        "tuff: vkQueuePresentKHR: image 7 of the main view has not been acquired\n"
                        "tuff: vkQueuePresentKHR: image 7 of map has not been acquired\n"
                        "tuff: vkQueuePresentKHR: image 7 of the swapchain has not been acquired\n");
}

static void a_long_name_is_cut_between_characters(UNUSED void **state)
{
    char name[2 * OBJECT_NAME_BYTES + 1] = "";
    for (unsigned i = 0; i < OBJECT_NAME_BYTES; i++)
        memcpy(name + 2 * i, "é", sizeof "é");
    struct object object = {0};
    set_name(VK_NULL_HANDLE, VK_OBJECT_TYPE_BUFFER, &object, name);
    name[OBJECT_NAME_BYTES - 2] = '\0';
    assert_string_equal(object_name(&object, ""), name);
}

static void a_handle_that_may_be_the_loaders_is_left_alone(UNUSED void **state)
{
    struct object foreign = {0};
    set_name(VK_NULL_HANDLE, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT, &foreign, "name");
    set_name(VK_NULL_HANDLE, VK_OBJECT_TYPE_INSTANCE, &foreign, "name");
    assert_string_equal(object_name(&foreign, "unnamed"), "unnamed");
}

static void print_conformance_version(void)
{
    struct presenter presenter;
    presenter_open(&presenter);
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    tuff_GetPhysicalDeviceProperties2(presenter.physical_device, &(VkPhysicalDeviceProperties2){.pNext = &driver});
    VkConformanceVersion version = driver.conformanceVersion;
    fprintf(stderr, "%d.%d.%d.%d", version.major, version.minor, version.subminor, version.patch);
    presenter_close(&presenter);
}

static const char *conformance_version_with(const char *option)
{
    setenv("TUFF_CONFORMANCE_VERSION", option, true);
    return errors_of_process(print_conformance_version);
}

static void the_conformance_version_is_zero_unless_well_given(UNUSED void **state)
{
    assert_string_equal(conformance_version_with("1.4.255.3"), "1.4.255.3");
    static const char *const bad[] = {"1", "1.4.0", "1.4.0.0.0", "1.4.256.0", "1.-4.0.0", "1..0.0", "yes"};
    for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
        assert_non_null(strstr(conformance_version_with(bad[i]), "four numbers up to 255, as in 1.4.0.0\n0.0.0.0"));
    assert_string_equal(conformance_version_with(""), "0.0.0.0");
}

static void start_some_engines(void)
{
    static const char *const engines[] = {"Godot", NULL, "wgpu-hal", "wgpu-hal"};
    for (size_t i = 0; i < ARRAY_SIZE(engines); i++) {
        VkInstance instance;
        VkApplicationInfo application = {.pEngineName = engines[i]};
        assert_success(tuff_CreateInstance(&(VkInstanceCreateInfo){.pApplicationInfo = &application}, NULL, &instance));
        tuff_DestroyInstance(instance, NULL);
        fprintf(stderr, "%zu ", i);
    }
}

static void wgpu_is_told_the_cure_once_unless_it_has_it(UNUSED void **state)
{
    setenv("TUFF_CONFORMANCE_VERSION", "1.4.0.0", true);
    assert_string_equal(errors_of_process(start_some_engines), "0 1 2 3 ");
    unsetenv("TUFF_CONFORMANCE_VERSION");
    assert_string_equal(errors_of_process(start_some_engines),
                        "0 1 tuff: wgpu hides drivers that are not certified; to use Tuff, set "
                        "TUFF_CONFORMANCE_VERSION=1.4.0.0\n2 3 ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_go_to_standard_error_and_to_the_messengers_that_ask),
        cmocka_unit_test(the_lines_of_driver_threads_are_heard_in_the_next_call),
        cmocka_unit_test(a_chained_messenger_hears_only_the_creation),
        cmocka_unit_test(messages_use_debug_names),
        cmocka_unit_test(a_long_name_is_cut_between_characters),
        cmocka_unit_test(a_handle_that_may_be_the_loaders_is_left_alone),
        cmocka_unit_test(the_conformance_version_is_zero_unless_well_given),
        cmocka_unit_test(wgpu_is_told_the_cure_once_unless_it_has_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
