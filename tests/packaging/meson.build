test('tuff_run', python,
  args: [files('tuff_run.py'), meson.project_build_root(), cases],
  depends: [driver, backend],
  suite: 'packaging',
)

test('action', python,
  args: [files('action.py'), meson.project_build_root(), cases],
  depends: [driver, backend],
  suite: 'packaging',
)

meson_program = find_program('meson', required: false)
if meson_program.found()
  test('install', python,
    args: [files('install.py'), meson_program.full_path(), meson.project_build_root(), cases],
    depends: [drivers, backend, manual],
    suite: 'packaging',
    timeout: 120,
  )
else
  test('install', skip, args: 'meson is not on the PATH', suite: 'packaging')
endif
