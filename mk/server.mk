# saddled. `make run` sets up, builds and starts it; ARGS are its flags.

SERVER_PACKAGES := libmicrohttpd libuv gnutls sqlite3 libpq libcurl
SERVER_OBJECTS := $(call objects,$(filter-out server/main.c,$(call sources,server))) $(BUILD)/embedded.o
SERVER_LIBS = $(shell pkg-config --libs $(SERVER_PACKAGES))
SERVER_CFLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(SERVER_PACKAGES) $(PROTO_PACKAGES)))

$(BUILD)/server/%.o $(BUILD)/tests/unit/server/%.o: PACKAGE_CFLAGS = $(SERVER_CFLAGS)

# The files that the daemon serves, as PATH=FILE. Other files of mk/ may add to it.
EMBEDDED += /openapi.json=proto/openapi.json

# The source holds each file's checksum, so it is replaced, and compiled again, just when one has changed.
.PHONY: embedded-files
$(BUILD)/embedded.c: embedded-files
	@mkdir -p $(@D)
	@sh mk/embed.sh $(EMBEDDED) >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/embedded.o: $(BUILD)/embedded.c server/http/embedded.h
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -c $< -o $@

$(BUILD)/libserver.a: $(SERVER_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/saddled: $(BUILD)/server/main.o $(BUILD)/libserver.a $(BUILD)/libproto.a $(BUILD)/libsaddle.a
	$(CC) $(ALL_LDFLAGS) $^ $(SERVER_LIBS) $(PROTO_LIBS) $(CORE_LIBS) -o $@

all: $(BUILD)/saddled

# The yardstick of bench/service.py.
$(BUILD)/bare_server: bench/bare_server.c
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $< $(shell pkg-config --cflags --libs libmicrohttpd) -o $@

.PHONY: run
run: deps
	@$(MAKE) --no-print-directory -s -j$(JOBS) $(BUILD)/saddled
	@exec bash mk/run.sh $(BUILD)/saddled $(ARGS)
