# Once for each instruction set. The program itself is built for any CPU, so that it can skip.
foreach isa, arguments : isa_arguments
  checks = static_library('simd_checks_' + isa, 'checks.c', c_args: arguments, dependencies: [core, cmocka])
  test('simd_' + isa,
    executable('test_simd_' + isa, 'test_simd.c', link_with: [checks, util_library], dependencies: [core, cmocka]),
    args: isa,
    suite: 'simd',
  )
endforeach
