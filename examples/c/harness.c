/*
 * Stands in for a board, so that a driver can be checked on a PC. It writes the line as a VCD.
 *
 *     harness [--24] [--ack] [--call-ns N] CODE... > driver.vcd
 *
 * Built with -DSCENARIO, it takes no codes, and runs your function scenario() instead.
 *
 * Time is simulated. Each call to the board takes --call-ns (500), and an interrupt of 300 us comes
 * about every millisecond unless it is masked. A simple chip answers frames that ask for it.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "easyscale.h"

#define US 1000ull
#define INTERRUPT_PERIOD (1013 * US)
#define INTERRUPT_LENGTH (300 * US)
#define SHUTDOWN_LENGTH (2500 * US)
#define ACK_LENGTH (400 * US)

/* In nanoseconds. */
static unsigned long long now, call_time = 500, next_interrupt = INTERRUPT_PERIOD;
static unsigned long long last_fall, last_rise, ack_end;
static bool is_masked, is_driven = true, host_level, line, is_24_bit, wants_ack;

/* The chip: the falling edges of this frame, which are -1 before the entry low, and its bits. */
static int falls = -1;
static uint32_t bits;
static bool is_legal;

static bool asks_for_ack(void)
{
    /* The first bit is the highest. Sent LSB first, 0x8F reads as 0xF1. */
    if (is_24_bit)
        return (bits & 0xFF) == 0xF1 && bits >> 13 & 1;
    return (bits >> 8 & 0xFF) == 0x72 && bits >> 7 & 1;
}

static void chip_sees_fall(void)
{
    unsigned long long low = last_rise - last_fall, high = now - last_rise;
    bool closes_inner_eos = !is_24_bit && falls == 9;

    if (falls <= 0) {
        is_legal = true;
    } else if (!closes_inner_eos) {
        bits = bits << 1 | (high > low);
        is_legal = is_legal && (high >= 2 * low || low >= 2 * high);
    }
    if (++falls == (is_24_bit ? 25 : 18)) {
        falls = 0;
        if (is_legal && asks_for_ack())
            ack_end = now + ACK_LENGTH;
    }
}

static void update_line(void)
{
    bool level = is_driven ? host_level : now >= ack_end;

    if (level == line)
        return;
    line = level;
    printf("#%llu\n%d!\n", now, level);
    if (level) {
        last_rise = now;
        if (now - last_fall >= SHUTDOWN_LENGTH)
            falls = -1;
    } else {
        chip_sees_fall();
        last_fall = now;
    }
}

static void spend(unsigned long long nanoseconds)
{
    unsigned long long end = now + nanoseconds;

    if (!is_masked && next_interrupt <= end) {
        end += INTERRUPT_LENGTH;
        while (next_interrupt <= end)
            next_interrupt += INTERRUPT_PERIOD;
    }
    if (now < ack_end && ack_end <= end) {
        now = ack_end;
        update_line();
    }
    now = end;
}

void board_pin_write(bool is_high)
{
    spend(call_time);
    is_driven = true;
    host_level = is_high;
    update_line();
}

void board_pin_release(void)
{
    spend(call_time);
    is_driven = false;
    update_line();
}

bool board_pin_read(void)
{
    spend(call_time);
    return line;
}

void board_delay_us(uint32_t microseconds)
{
    spend(call_time + microseconds * US);
}

uint32_t board_mask_interrupts(void)
{
    bool was_masked = is_masked;

    is_masked = true;
    return was_masked;
}

void board_restore_interrupts(uint32_t state)
{
    is_masked = state;
    spend(call_time);
}

static bool read_number(const char *word, unsigned long most, unsigned long *number)
{
    char *end;

    *number = strtoul(word, &end, 10);
    return end != word && !*end && *number <= most;
}

#ifdef SCENARIO
#define USAGE "usage: harness [--24] [--call-ns N] > driver.vcd\n"

void scenario(void);

static bool can_run(char **codes)
{
    return !*codes && !wants_ack;
}

static void run(char **codes)
{
    (void)codes;
    scenario();
}
#else
#define USAGE "usage: harness [--24] [--ack] [--call-ns N] CODE... > driver.vcd\n"

static bool can_run(char **codes)
{
    unsigned long number;

    for (char **code = codes; *code; code++)
        if (!read_number(*code, is_24_bit ? 511 : 31, &number))
            return false;
    return *codes;
}

static void run(char **codes)
{
    unsigned long number;

    easyscale_enter();
    for (; *codes; codes++) {
        read_number(*codes, 511, &number);
        spend(500 * US);
        bool is_answered = is_24_bit ? easyscale_send_24((uint16_t)number, wants_ack)
                                     : easyscale_send_16((uint8_t)number, wants_ack);
        if (!is_answered)
            fprintf(stderr, "code %lu: no ACK\n", number);
    }
}
#endif

static int usage(void)
{
    fputs(USAGE, stderr);
    return 2;
}

int main(int count, char **words)
{
    unsigned long number;
    int first = 1;

    for (; first < count && words[first][0] == '-'; first++) {
        if (!strcmp(words[first], "--24"))
            is_24_bit = true;
        else if (!strcmp(words[first], "--ack"))
            wants_ack = true;
        else if (!strcmp(words[first], "--call-ns") && ++first < count &&
                 read_number(words[first], 1000000, &number))
            call_time = number;
        else
            return usage();
    }
    if (!can_run(words + first))
        return usage();

    /* The comment tells easyscale that the chip is shut down at time 0. */
    puts("$comment Simulated from power-up. $end");
    puts("$timescale 1 ns $end\n$var wire 1 ! ctrl $end\n$enddefinitions $end\n#0\n0!");
    run(words + first);
    spend(5000 * US);
    printf("#%llu\n", now);
    return 0;
}
