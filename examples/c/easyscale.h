/* An EasyScale master for TI's TPS6116x LED drivers, in C99. MIT licence. */
#ifndef EASYSCALE_H
#define EASYSCALE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Shuts the chip down, and wakes it in EasyScale mode. Call it after every shutdown and resume. */
void easyscale_enter(void);
void easyscale_shut_down(void);

/*
 * With `wants_ack`, these return whether the chip answered, which needs a pull-up on the line.
 * Without it they return true.
 *
 * 16 bits: TPS61160, TPS61161 and TPS61165, codes 0 to 31. A step up from code 0 can destroy a
 * TPS61165, so switch it off with easyscale_shut_down().
 * 24 bits: TPS61162 and TPS61163, codes 0 to 511. Keep their PWM pin high.
 */
bool easyscale_send_16(uint8_t code, bool wants_ack);
bool easyscale_send_24(uint16_t code, bool wants_ack);

/* Your board supplies these. */
void board_pin_write(bool is_high); /* set the level first, then make the pin an output */
void board_pin_release(void);       /* make it an input */
bool board_pin_read(void);
void board_delay_us(uint32_t microseconds); /* a busy wait, which works with interrupts masked */
uint32_t board_mask_interrupts(void);       /* returns the state to restore */
void board_restore_interrupts(uint32_t state);

#ifdef __cplusplus
}
#endif

#endif
