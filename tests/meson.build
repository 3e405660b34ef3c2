cmocka = dependency('cmocka')

subdir('image')
subdir('ir')
subdir('lower')
subdir('api')
subdir('vulkan')
