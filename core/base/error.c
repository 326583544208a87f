#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>

saddle_status saddle_fail(saddle_error *error, saddle_status status, const char *field, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        error->field = field;
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}
