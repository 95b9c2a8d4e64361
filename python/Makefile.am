# The extension module of the Python package. Only python/backend/stiffc_backend.py asks for it, and
# gives the folder of Python.h in PYTHON_INCLUDE, so the rest of the build needs no Python.
python_core = \
	python/core/fit.c \
	python/core/handle.c \
	python/core/libtcc_data.c \
	python/core/module.c \
	python/core/run.c \
	python/core/setup.c \
	python/core/sweep.c
EXTRA_DIST += pyproject.toml python/backend python/core python/stiffc python/tests python/.flake8 \
	python/NOTICE
CLEANFILES += python/_core.abi3.so python/libtcc.a *.whl

# python/core/libtcc_data.c explains the renaming. The copy is found before the system's archive.
python/_core.abi3.so: $(python_core) python/core/core.h python/core/exports.map libstiffc.a libgenerated.a
	$(AM_V_at)$(MKDIR_P) python
	$(AM_V_at)test -z '$(LIBS_WITHIN)' || $(OBJCOPY) --redefine-sym stdout=libtcc_stdout \
		--redefine-sym stderr=libtcc_stderr --redefine-sym environ=libtcc_environ \
		"$$($(CC) -print-file-name=libtcc.a)" python/libtcc.a
	$(AM_V_CCLD)$(COMPILE) -isystem '$(PYTHON_INCLUDE)' -shared -s -o $@ -Lpython $(LDFLAGS) \
		-Wl,--version-script=$(srcdir)/python/core/exports.map \
		$$(printf '$(srcdir)/%s ' $(python_core)) libstiffc.a libgenerated.a libstiffc.a $(LIBS)
