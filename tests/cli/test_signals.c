#include "support/devices.h"
#include "support/program.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define ENDLESS "run small.ini --threads 1 --set solver.iterations=1e9"

/* Whether the signal is in one of the sets that the kernel shows for a process. */
static bool is_listed(pid_t program, const char *set, int number)
{
    char path[64], line[256];
    snprintf(path, sizeof path, "/proc/%ld/status", (long)program);
    FILE *status = fopen(path, "r");
    assert_non_null(status);
    unsigned long long signals = 0;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, set, strlen(set)) == 0)
            signals = strtoull(line + strlen(set), NULL, 16);
    fclose(status);
    return signals >> (number - 1) & 1;
}

/* Two signals that wait together would be one. */
static void deliver(pid_t program, int number)
{
    kill(program, number);
    for (int wait = 0; wait < 1000 && is_listed(program, "ShdPnd:", number); wait++)
        usleep(100);
}

/* A run that cannot end, since its messages go to a pipe that is full. Returns that pipe. */
static int start_stuck(pid_t *program)
{
    write_small_config();
    assert_int_equal(mkfifo("messages", 0666), 0);
    int messages = open("messages", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    while (write(messages, "full", 4) > 0) {
    }
    write_text("start.sh", "exec '" PROGRAM "' " ENDLESS " 2>messages");
    *program = start_command("/bin/sh", "start.sh");
    await_file("out/.ogmct-lock");
    return messages;
}

static void assert_interrupted(pid_t program)
{
    assert_int_equal(finish_program(program).status, 130);
}

TEST(each_signal_sent_twice_leaves_a_checkpoint)
{
    const int numbers[] = {SIGTERM, SIGINT, SIGHUP, SIGXCPU};
    write_small_config();
    signal(SIGHUP, SIG_DFL);
    for (size_t i = 0; i < OGMCT_COUNT(numbers); i++) {
        pid_t program = start_program(text_of(ENDLESS " --out %zu", i));
        await_file(text_of("%zu/ogm1.csv", i));
        deliver(program, numbers[i]);
        deliver(program, numbers[i]);
        assert_interrupted(program);
        assert_true(exists(text_of("%zu/checkpoint/state-0.ckpt", i)));
    }
}

TEST(neither_a_repeated_signal_nor_the_loss_of_its_reader_kills_a_run)
{
    pid_t program;
    int messages = start_stuck(&program);
    deliver(program, SIGTERM);
    deliver(program, SIGTERM);
    close(messages);
    assert_interrupted(program);
}

TEST(a_later_signal_ends_a_run_that_is_stuck)
{
    pid_t program;
    int messages = start_stuck(&program), status = 0;
    for (int wait = 0; wait < 600 && waitpid(program, &status, WNOHANG) == 0; wait++) {
        kill(program, SIGINT);
        usleep(100000);
    }
    close(messages);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
}

static void check_nohup(const char *arguments)
{
    write_small_config();
    signal(SIGHUP, SIG_IGN);
    pid_t program = start_program(arguments);
    await_file("out/ogm1.csv");
    bool is_ignored = is_listed(program, "SigIgn:", SIGHUP);
    kill(program, SIGTERM);
    assert_interrupted(program);
    assert_true(is_ignored);
}

TEST(under_nohup_a_hangup_stays_ignored)
{
    check_nohup(ENDLESS);
}

TEST(a_devices_driver_takes_no_signal_over)
{
    if (!has_test_device())
        skip();
    check_nohup(ENDLESS " --set solver.device=" TEST_DEVICE);
}

int main(void)
{
    return RUN_CASES(CASE(each_signal_sent_twice_leaves_a_checkpoint),
                     CASE(neither_a_repeated_signal_nor_the_loss_of_its_reader_kills_a_run),
                     CASE(a_later_signal_ends_a_run_that_is_stuck),
                     CASE(under_nohup_a_hangup_stays_ignored),
                     CASE(a_devices_driver_takes_no_signal_over));
}
