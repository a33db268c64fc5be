/* Runs every kernel, for Oclgrind to watch for races and overruns. */
#include "solve/device_check.h"

#include <stdio.h>
#include <string.h>

int main(void)
{
    ogmct_error error = {.message = "the device is not Oclgrind"};
    ogmct_device *device = ogmct_device_open(&(ogmct_device_request){&ogmct_opencl}, &error);
    bool is_right = device && strstr(device->name.text, "Oclgrind") &&
                    ogmct_check_device(device, ogmct_kernel_find(NULL, &error), &error);
    ogmct_device_close(device);
    if (!is_right)
        puts(error.message);
    return !is_right;
}
