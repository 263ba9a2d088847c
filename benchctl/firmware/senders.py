"""The C that puts a write on each bus. `$name` and `$NAME` are the chip's."""

from string import Template

ONE_WIRE_HEAD = Template("""\
void ${name}_init(void);
void ${name}_write(uint8_t reg, uint8_t value);

/* You write these two. */
void ${name}_pin(int high);
void ${name}_delay_us(uint32_t us);

/* Both are used once in one block, so the first may declare a variable for the second. */
#ifndef ${NAME}_MASK_INTERRUPTS
#define ${NAME}_MASK_INTERRUPTS()   ((void)0)
#define ${NAME}_UNMASK_INTERRUPTS() ((void)0)
#endif""")

SEMPULSE = Template("""\
/* The value N is N + 1 pulses. The wire is left high, for the caller to time the hold. */
static void ${name}_train(uint8_t value)
{
    for (;;) {
        ${name}_pin(0);
        ${name}_delay_us(${NAME}_PULSE_LOW_US);
        ${name}_pin(1);
        if (value-- == 0) {
            return;
        }
        ${name}_delay_us(${NAME}_PULSE_HIGH_US);
    }
}

void ${name}_write(uint8_t reg, uint8_t value)
{
    if (reg > 31 || value > 63) {
        return; /* the chip would drop it, and could misread the next write */
    }
    {
        ${NAME}_MASK_INTERRUPTS();
        ${name}_train(reg);
        ${name}_delay_us(${NAME}_ADDRESS_HOLD_US);
        ${name}_train(value);
        ${NAME}_UNMASK_INTERRUPTS();
    }
    ${name}_delay_us(${NAME}_DATA_HOLD_US);
}""")

SEMWIRE = Template("""\
void ${name}_write(uint8_t reg, uint8_t value)
{
    /* 0101, the start bit, the register and the value, from bit 17 down. */
    uint32_t frame = (UINT32_C(0x0A) << 13) | ((uint32_t)reg << 8) | value;

    if (reg > 31) {
        return; /* it would spill into the start bit */
    }
    {
        ${NAME}_MASK_INTERRUPTS();
        /* Every bit takes the same path, since the chip times them all by the first four. */
        for (uint8_t sent = 0; sent < 18; sent++) {
            ${name}_pin((frame & (UINT32_C(1) << 17)) != 0);
            ${name}_delay_us(${NAME}_BIT_US);
            frame <<= 1;
        }
        ${name}_pin(1);
        ${NAME}_UNMASK_INTERRUPTS();
    }
    /* Five standby bits, at the slowest rate that your delay could give. */
    ${name}_delay_us(${NAME}_STANDBY_US);
}""")

ONE_WIRE_WAIT = Template("""\
static void ${name}_wait_ms(uint32_t ms)
{
    while (ms-- > 0) {
        ${name}_delay_us(1000);
    }
}""")

ONE_WIRE_INIT = Template("""\
void ${name}_init(void)
{
    /* A long low shuts the chip down, which resets every register. */
    ${name}_pin(0);
    ${name}_delay_us(${NAME}_SHUTDOWN_US);
    ${name}_pin(1);
    ${name}_delay_us(${NAME}_START_UP_US);$settings
}""")

I2C_HEAD = Template("""\
/* Each gives 0, or the first failure of ${name}_i2c_write. */
int ${name}_init(void);
int ${name}_write(uint8_t reg, uint8_t value);

/* You write this one: START, address, reg, value, STOP. It gives 0 on success. */
int ${name}_i2c_write(uint8_t address, uint8_t reg, uint8_t value);""")

I2C = Template("""\
int ${name}_write(uint8_t reg, uint8_t value)
{
    return ${name}_i2c_write(${NAME}_I2C_ADDRESS, reg, value);
}""")

I2C_INIT = Template("""\
int ${name}_init(void)
{
    static const uint8_t writes[][2] = {
        /* There is no reset command, so each register is given its default, LEDs off first. */
$defaults$settings
    };
$pins
    for (unsigned i = 0; i < sizeof writes / sizeof writes[0]; i++) {
        int failure = ${name}_write(writes[i][0], writes[i][1]);
        if (failure != 0) {
            return failure;
        }
    }$raised
    return 0;
}""")

OPTIONAL_MACRO = Template("""\
/* $purpose */
#ifndef $macro
#define $macro($parameter) ((void)$used)
#endif""")
