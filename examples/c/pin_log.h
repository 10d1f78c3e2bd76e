/*
 * Lets firmware log its own EasyScale pin, for `easyscale check` to judge. C99, MIT licence.
 *
 * Define these two, and include this file in the one source file that handles the pin:
 *
 *     PIN_LOG_COUNT()   reads a counter of 32 bits that counts up. It must also count while
 *                       interrupts are masked, and while the processor sleeps.
 *     PIN_LOG_HZ        that counter's rate
 *
 * Call pin_log() right after each write, release and read. Call pin_log_print() when the driver has
 * been idle for 25 ms. No two calls may be further apart than the counter takes to wrap.
 */
#ifndef PIN_LOG_H
#define PIN_LOG_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* An entry takes 5 bytes. A 16-bit frame takes 36 entries, and a 24-bit frame 50. */
#ifndef PIN_LOG_SIZE
#define PIN_LOG_SIZE 1000
#endif

enum pin_log_action {
    PIN_LOG_LOW,
    PIN_LOG_HIGH,
    PIN_LOG_READ_LOW,
    PIN_LOG_READ_HIGH,
    PIN_LOG_RELEASE
};

static uint32_t pin_log_counts[PIN_LOG_SIZE];
static uint8_t pin_log_actions[PIN_LOG_SIZE];
static unsigned pin_log_used;
static bool pin_log_has_overflowed;

static void pin_log(enum pin_log_action action)
{
    uint32_t count = PIN_LOG_COUNT();
    unsigned n = pin_log_used;
    bool is_read = action == PIN_LOG_READ_LOW || action == PIN_LOG_READ_HIGH;

    /* Of like reads in a row, as from polling, only the first and the last are kept. */
    if (is_read && n >= 2 && pin_log_actions[n - 1] == action && pin_log_actions[n - 2] == action)
        n--;
    if (n == PIN_LOG_SIZE || pin_log_has_overflowed) {
        pin_log_has_overflowed = true;
        return;
    }
    pin_log_counts[n] = count;
    pin_log_actions[n] = (uint8_t)action;
    pin_log_used = n + 1;
}

static void pin_log_line(int (*print_line)(const char *), uint64_t counts, const char *event)
{
    char line[64];
    unsigned long seconds = (unsigned long)(counts / PIN_LOG_HZ);
    unsigned long nanoseconds = (unsigned long)(counts % PIN_LOG_HZ * 1000000000 / PIN_LOG_HZ);

    snprintf(line, sizeof line, "%lu.%09lu: gpio_%s", seconds, nanoseconds, event);
    print_line(line);
}

/* `print_line` is like puts(). The text has the form of Linux's GPIO trace. */
static void pin_log_print(int (*print_line)(const char *))
{
    static const char *const events[] = {"value: 0 set 0", "value: 0 set 1", "value: 0 get 0",
                                         "value: 0 get 1", "direction: 0 in (0)"};
    uint32_t end = PIN_LOG_COUNT(), last = pin_log_used ? pin_log_counts[0] : end;
    uint64_t elapsed = 0;
    bool is_released = false;
    char rate[32];

    snprintf(rate, sizeof rate, "log: %lu Hz", (unsigned long)PIN_LOG_HZ);
    pin_log_line(print_line, 0, rate);
    for (unsigned n = 0; n < pin_log_used; n++) {
        uint8_t action = pin_log_actions[n];

        elapsed += (uint32_t)(pin_log_counts[n] - last);
        last = pin_log_counts[n];
        pin_log_line(print_line, elapsed, events[action]);
        if (is_released && action <= PIN_LOG_HIGH)
            pin_log_line(print_line, elapsed, "direction: 0 out (0)");
        is_released = action == PIN_LOG_RELEASE || (is_released && action > PIN_LOG_HIGH);
    }
    elapsed += (uint32_t)(end - last);
    pin_log_line(print_line, elapsed, pin_log_has_overflowed ? "log: overflowed" : "log: complete");
}

#endif
