/* The board functions for an ATmega328P with CTRL on PB1. It runs scenario() once. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/delay_basic.h>

#include "easyscale.h"

#define CTRL _BV(PB1)
/* One round of _delay_loop_2 takes four cycles. */
#define ROUNDS_PER_US (F_CPU / 4000000)

#if F_CPU % 4000000
#error "F_CPU must be a multiple of 4 MHz"
#endif

void board_pin_write(bool is_high)
{
    if (is_high)
        PORTB |= CTRL;
    else
        PORTB &= (uint8_t)~CTRL;
    DDRB |= CTRL;
}

void board_pin_release(void)
{
    DDRB &= (uint8_t)~CTRL;
}

bool board_pin_read(void)
{
    return PINB & CTRL;
}

void board_delay_us(uint32_t microseconds)
{
    for (; microseconds > 10000; microseconds -= 10000)
        _delay_loop_2(10000 * ROUNDS_PER_US);
    if (microseconds)
        _delay_loop_2((uint16_t)((uint16_t)microseconds * (uint16_t)ROUNDS_PER_US));
}

uint32_t board_mask_interrupts(void)
{
    uint8_t state = SREG;

    cli();
    return state;
}

void board_restore_interrupts(uint32_t state)
{
    SREG = (uint8_t)state;
}

void scenario(void);

int main(void)
{
    scenario();
    for (;;) {
    }
}
