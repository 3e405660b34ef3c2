project('vulkan-headers', license: 'Apache-2.0 OR MIT')

includes = include_directories('include', is_system: true)
vk_xml = files('registry/vk.xml')
