/* Calls of the library that run at once give what they give alone, and hear only their own errors.
 */
#include "base/platform.h"
#include "lent_network.h"
#include "unit.h"

#include <cpl_conv.h>
#include <cpl_multiproc.h>
#include <cpl_string.h>

#define CALLERS 2

/* GDAL takes two locks in both orders as it makes a mutex, even in GDALAllRegister() alone. */
KPI_EXPORT const char *__tsan_default_suppressions(void) /* NOLINT(bugprone-reserved-identifier) */
{
    return "deadlock:CPLCreateOrAcquireMutexEx\n";
}

typedef struct {
    lent_network network;
    char model[40], table[40], absent[40];
    bool fitted, sampled;
    int errors, own_errors;
} caller;

static void CPL_STDCALL count_errors(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    caller *own = CPLGetErrorHandlerUserData();
    own->errors += level == CE_Failure;
    own->own_errors += level == CE_Failure && strstr(message, own->absent);
}

static void work(void *context)
{
    caller *own = context;
    CPLPushErrorHandlerEx(count_errors, own);
    GDALKPIOptions *options = network_options(&own->network, "fit", "-overwrite");
    GDALKPIResult *result = GDALKPIFit(own->model, network_names, options);
    own->fitted = result != NULL;
    GDALKPIResultFree(result);
    GDALKPIOptionsFree(options);

    options = network_options(&own->network, "sample", "-overwrite");
    result = GDALKPISample(own->table, own->model, network_names[0], options);
    own->sampled = result != NULL;
    GDALKPIResultFree(result);
    GDALKPIOptionsFree(options);

    GDALKPIResultFree(GDALKPIInfo(own->absent, NULL));
    CPLPopErrorHandler();
}

static void prepare(caller *own, const char *folder, int index)
{
    *own = (caller){0};
    network_make(&own->network, (uint64_t)index + 1);
    snprintf(own->model, sizeof own->model, "/vsimem/%s/%d.kpi", folder, index);
    snprintf(own->table, sizeof own->table, "/vsimem/%s/%d.geojson", folder, index);
    snprintf(own->absent, sizeof own->absent, "/vsimem/absent%d.kpi", index);
}

static void two_fits_at_once_give_the_bytes_of_each_alone(void **state)
{
    (void)state;
    caller alone[CALLERS], together[CALLERS];
    CPLJoinableThread *threads[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        prepare(&alone[i], "alone", i);
        prepare(&together[i], "together", i);
        work(&alone[i]);
    }
    for (int i = 0; i < CALLERS; i++)
        threads[i] = CPLCreateJoinableThread(work, &together[i]);
    for (int i = 0; i < CALLERS; i++)
        CPLJoinThread(threads[i]);
    for (int i = 0; i < CALLERS; i++) {
        assert_true(together[i].fitted && together[i].sampled);
        assert_true(same_bytes(alone[i].model, together[i].model));
        assert_true(same_bytes(alone[i].table, together[i].table));
        assert_int_equal(together[i].errors, 1);
        assert_int_equal(together[i].own_errors, 1);
    }
    assert_false(same_bytes(together[0].model, together[1].model));
}

int main(void)
{
    GDALAllRegister();
    CPLSetConfigOption("GDAL_NUM_THREADS", "2");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_fits_at_once_give_the_bytes_of_each_alone)};
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    GDALDestroy();
    return failed;
}
