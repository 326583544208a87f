# `make install` puts the daemon, the library, its header and its pkg-config file under DESTDIR and PREFIX.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

INSTALLED = $(BINDIR)/saddled $(INCLUDEDIR)/saddle.h $(addprefix $(LIBDIR)/,libsaddle.a libsaddle.so $(SONAME) \
	libsaddle.so.$(VERSION) pkgconfig/saddle.pc)

.PHONY: install uninstall
install: all
	install -D -m 755 $(BUILD)/saddled $(DESTDIR)$(BINDIR)/saddled
	install -D -m 644 core/include/saddle.h $(DESTDIR)$(INCLUDEDIR)/saddle.h
	install -D -m 644 $(BUILD)/libsaddle.a $(DESTDIR)$(LIBDIR)/libsaddle.a
	install -D -m 644 $(BUILD)/libsaddle.so $(DESTDIR)$(LIBDIR)/libsaddle.so.$(VERSION)
	ln -sf libsaddle.so.$(VERSION) $(DESTDIR)$(LIBDIR)/$(SONAME)
	ln -sf $(SONAME) $(DESTDIR)$(LIBDIR)/libsaddle.so
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		mk/saddle.pc.in | install -D -m 644 /dev/stdin $(DESTDIR)$(LIBDIR)/pkgconfig/saddle.pc
	@if [ -z "$(DESTDIR)" ] && [ "$(PREFIX)" = /usr/local ] && [ "$$(id -u)" = 0 ]; then ldconfig; fi

uninstall:
	rm -f $(addprefix $(DESTDIR),$(INSTALLED))
