/* The limits are from SLVS790C (TPS61165) and SLVSBQ2D (TPS61163). Times are in microseconds. */
#include "easyscale.h"

/*
 * The chip needs 2:1 on the wire, and the calls add their time to both phases. These delays keep
 * 2:1 with up to 30 added to each. On a fast processor, LONG_US can go down to 3 * SHORT_US.
 */
#ifndef SHORT_US
#define SHORT_US 5
#endif
#ifndef LONG_US
#define LONG_US 40
#endif

#define START_US 5         /* 2 or more */
#define EOS_US 5           /* 2 to 360 */
#define SHUTDOWN_US 3000   /* 2500 or more */
#define ENTRY_DELAY_US 200 /* 100 or more */
#define ENTRY_LOW_US 400   /* must reach 260 within 1000 of the wake-up */
#define PULL_UP_US 10      /* for a released line to rise */
#define LONGEST_ACK_US 600 /* the chip lets go within 514 */

#define ADDRESS_16 0x72u
#define RFA_16 0x80u
#define ADDRESS_24 UINT32_C(0x8F0000)
#define RFA_24 0x400u

static void hold(bool is_high, uint16_t microseconds)
{
    board_pin_write(is_high);
    board_delay_us(microseconds);
}

/* A shift can take longer than a bit on an 8-bit processor, so all are done before the frame. */
static void spell(uint8_t *bits, uint32_t word, uint8_t count, bool is_msb_first)
{
    for (uint8_t n = 0; n < count; n++, word >>= 1)
        bits[is_msb_first ? count - 1 - n : n] = word & 1;
}

/* The start, the bits, and the EOS that closes the last bit. Every bit runs the same code. */
static void send_bits(const uint8_t *bits, uint8_t count)
{
    static const uint16_t low_us[] = {LONG_US, SHORT_US}, high_us[] = {SHORT_US, LONG_US};

    hold(true, START_US);
    for (; count; count--, bits++) {
        hold(false, low_us[*bits]);
        hold(true, high_us[*bits]);
    }
    hold(false, EOS_US);
}

/* The EOS must end before interrupts come again, or one of them would lengthen it. */
static bool end_frame(bool wants_ack, uint32_t interrupts)
{
    if (!wants_ack) {
        board_pin_write(true);
        board_restore_interrupts(interrupts);
        return true;
    }
    board_pin_release();
    board_delay_us(PULL_UP_US);
    bool is_answered = !board_pin_read();
    board_restore_interrupts(interrupts);
    for (unsigned waited = 0; waited < LONGEST_ACK_US && !board_pin_read(); waited += PULL_UP_US)
        board_delay_us(PULL_UP_US);
    /* A line that never rises has no pull-up, so its low was no answer. */
    is_answered = is_answered && board_pin_read();
    board_pin_write(true);
    return is_answered;
}

void easyscale_shut_down(void)
{
    hold(false, SHUTDOWN_US);
}

void easyscale_enter(void)
{
    easyscale_shut_down();
    uint32_t interrupts = board_mask_interrupts();
    hold(true, ENTRY_DELAY_US);
    hold(false, ENTRY_LOW_US);
    board_pin_write(true);
    board_restore_interrupts(interrupts);
}

bool easyscale_send_16(uint8_t code, bool wants_ack)
{
    uint8_t address[8], data[8];

    spell(address, ADDRESS_16, 8, true);
    spell(data, (wants_ack ? RFA_16 : 0) | (code > 31 ? 31u : code), 8, true);
    uint32_t interrupts = board_mask_interrupts();
    send_bits(address, 8);
    send_bits(data, 8);
    return end_frame(wants_ack, interrupts);
}

bool easyscale_send_24(uint16_t code, bool wants_ack)
{
    uint8_t bits[24];

    spell(bits, ADDRESS_24 | (wants_ack ? RFA_24 : 0) | (code > 511 ? 511u : code), 24, false);
    uint32_t interrupts = board_mask_interrupts();
    send_bits(bits, 24);
    return end_frame(wants_ack, interrupts);
}
