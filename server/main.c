/* saddled: reads its settings, opens its port and its store, and serves until it is told to stop. */
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "server/base/machine.h"
#include "server/http/serve.h"
#include "server/oracle/driver.h"
#include "server/store/backup.h"

enum {
    EXIT_USAGE = 2
};

static void prepare_process(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a limit on the size of files is then one more way for a write to fail */
    umask(077);
    saddle_blas_use_one_thread();
    machine_tune_heap();
}

/* The port comes first, so that a daemon which can't serve starts no job. */
static bool run(const config *settings, proto_error *error)
{
    prepare_process();
    if (settings->backup)
        return backup_write(settings->data_dir, settings->backup, error);
    if (!log_start(settings->log_level))
        return proto_fail_memory(error);
    listener port = {.socket = -1};
    remote_driver *oracles = oracles_open(settings, error);
    jobs *j = oracles && listener_open(&port, settings, error) ? jobs_open(settings, oracles, error) : NULL;
    bool served = j && http_serve(settings, &port, j, error);
    jobs_close(j);
    listener_close(&port);
    oracles_close(oracles);
    log_stop();
    return served;
}

int main(int argc, char **argv)
{
    config settings;
    proto_error error;
    int status = EXIT_SUCCESS;
    if (!config_read(&settings, argc, argv, &error))
        status = EXIT_USAGE;
    else if (settings.help)
        config_print_help(stdout);
    else if (settings.version)
        puts("saddled " SADDLE_VERSION);
    else if (!run(&settings, &error))
        status = EXIT_FAILURE;
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "saddled: %s\n", error.detail);
    config_free(&settings);
    return status;
}
