// Dims a TPS6116x whose CTRL is on pin 9. Copy easyscale.c and easyscale.h into this folder.
#include "easyscale.h"

const uint8_t CTRL_PIN = 9;
bool is_output = false;

void board_pin_write(bool is_high)
{
    digitalWrite(CTRL_PIN, is_high);
    if (!is_output)
        pinMode(CTRL_PIN, OUTPUT);
    is_output = true;
}

void board_pin_release()
{
    pinMode(CTRL_PIN, INPUT);
    is_output = false;
}

bool board_pin_read() { return digitalRead(CTRL_PIN); }

// The driver asks for 3,000 at most, which delayMicroseconds can do.
void board_delay_us(uint32_t microseconds) { delayMicroseconds(microseconds); }

uint32_t board_mask_interrupts()
{
    uint8_t state = SREG;
    noInterrupts();
    return state;
}

void board_restore_interrupts(uint32_t state) { SREG = state; }

void setup()
{
    easyscale_enter();
    // For a TPS61162 or TPS61163, use easyscale_send_24 and codes up to 511.
    for (uint8_t code = 5; code <= 30; code += 5) {
        easyscale_send_16(code, false);
        delay(20);
    }
}

void loop() {}
