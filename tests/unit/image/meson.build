image_test_support = static_library('image_test_support', files('support.c'), dependencies: [core, cmocka])

foreach name : ['blit', 'codecs', 'format', 'layout', 'texel', 'transfer']
  test('image_' + name,
    executable('test_' + name, files('test_' + name + '.c'),
      link_with: [image_test_support, image_libraries, util_library],
      dependencies: [core, cmocka],
    ),
    suite: 'image',
    timeout: 300,
  )
endforeach
