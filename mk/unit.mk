# The cmocka tests: each tests/unit/LAYER/test_NAME.c is a program, linked with the other C files beside it and with
# the layers that it may use. `make unit-core` runs one layer's.

UNIT_LAYERS := $(notdir $(wildcard tests/unit/*))
UNIT_ARCHIVES_core = $(BUILD)/libsaddle.a
UNIT_ARCHIVES_proto = $(BUILD)/libproto.a $(UNIT_ARCHIVES_core)
UNIT_ARCHIVES_server = $(BUILD)/libserver.a $(UNIT_ARCHIVES_proto)
UNIT_LIBS_core = $(CORE_LIBS)
UNIT_LIBS_proto = $(PROTO_LIBS) $(UNIT_LIBS_core)
UNIT_LIBS_server = $(SERVER_LIBS) $(UNIT_LIBS_proto)

define unit_layer
UNIT_PROGRAMS_$(1) := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/$(1)/test_*.c))
UNIT_SUPPORT_$(1) := $(call objects,$(filter-out tests/unit/$(1)/test_%,$(wildcard tests/unit/$(1)/*.c)))

$$(UNIT_PROGRAMS_$(1)): %: %.o $$(UNIT_SUPPORT_$(1)) $(UNIT_ARCHIVES_$(1))
	$$(CC) $$(ALL_LDFLAGS) $$^ $$(UNIT_LIBS_$(1)) -lcmocka -o $$@

.PHONY: unit-$(1)
unit-$(1): $$(UNIT_PROGRAMS_$(1))
	@set -e; for program in $$^; do $$$$program; done
endef
$(foreach layer,$(UNIT_LAYERS),$(eval $(call unit_layer,$(layer))))

.PHONY: unit
unit: $(addprefix unit-,$(UNIT_LAYERS))
