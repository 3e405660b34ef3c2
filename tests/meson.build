cmocka = dependency('cmocka')

subdir('unit')
subdir('wsi')
subdir('vulkan')
subdir('host')
subdir('pixels')
subdir('fuzz')
subdir('packaging')
