cmocka = dependency('cmocka')

subdir('image')
subdir('ir')
subdir('lower')
subdir('compiler')
subdir('api')
subdir('vulkan')
subdir('packaging')
