"""The parts of tools/cts. dEQP is the framework of Khronos' conformance suites, and deqp-vk the program for Vulkan."""
