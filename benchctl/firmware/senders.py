"""The C that puts a write on each bus. `$name` and `$NAME` are the chip's."""

from string import Template

ONE_WIRE_FUNCTIONS = Template("""\
/* You write these two. */
void ${name}_pin(int high);
void ${name}_delay_us(uint32_t us);

/* Call init first. A plain write is held to no limit, and waits for no fade. */
void ${name}_init(void);
void ${name}_write(uint8_t reg, uint8_t value);

/* Each of these sends nothing if its code has no name below.$waiting */
$setters""")

NO_MASKING = Template("""\
/* Both are used once in one block, so the first may declare a variable for the second. */
#ifndef ${NAME}_MASK_INTERRUPTS
#define ${NAME}_MASK_INTERRUPTS()   ((void)0)
#define ${NAME}_UNMASK_INTERRUPTS() ((void)0)
#endif""")

MASKING = Template("""\
/* Both are used once in one block, so the first may declare a variable for the second. */
#if defined(${NAME}_MASK_INTERRUPTS)
#elif defined(__GNUC__) && defined(__AVR__)
#define ${NAME}_MASK_INTERRUPTS() \\
    uint8_t sreg; __asm__ volatile("in %0, __SREG__\\n\\tcli" : "=r"(sreg) : : "memory")
#define ${NAME}_UNMASK_INTERRUPTS() __asm__ volatile("out __SREG__, %0" : : "r"(sreg) : "memory")
#elif defined(__GNUC__) && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define ${NAME}_MASK_INTERRUPTS() \\
    uint32_t was; __asm__ volatile("mrs %0, primask\\n\\tcpsid i" : "=r"(was) : : "memory")
#define ${NAME}_UNMASK_INTERRUPTS() __asm__ volatile("msr primask, %0" : : "r"(was) : "memory")
#else
#define ${NAME}_MASK_INTERRUPTS()   ((void)0)
#define ${NAME}_UNMASK_INTERRUPTS() ((void)0)
#endif""")

COPY = Template("""\
/* What each register holds, since several controls may share one. */
static uint8_t ${name}_copy[$size]$defaults;""")

GET = Template("""\
static uint8_t ${name}_get(uint8_t reg, uint8_t shift, uint8_t mask)
{
    return (uint8_t)((${name}_copy[reg] & mask) >> shift);
}""")

PUT = Template("""\
static $result ${name}_put(uint8_t reg, uint8_t shift, uint8_t mask, uint8_t code)
{
    $returning${name}_write(reg, (uint8_t)((${name}_copy[reg] & ~mask) | code << shift));
}""")

WAIT_FOR_FADE = Template("""\
/* The chip may ignore a new level until a fade has ended. */
static void ${name}_wait_for_fade(uint8_t from, uint8_t to, uint16_t step_ms)
{
    if (from != to) {
        ${name}_wait_ms((uint32_t)((from > to ? from - to : to - from) + 1) * step_ms);
    }
}""")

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
    if (reg < sizeof ${name}_copy) {
        ${name}_copy[reg] = value;
    }
}""")

SEMWIRE = Template("""\
void ${name}_write(uint8_t reg, uint8_t value)
{
    uint8_t levels[19] = {0, 1, 0, 1, 0}; /* the oscillator, the rate and the start bit */

    if (reg > 31) {
        return; /* it would spill into the start bit */
    }
    for (uint8_t bit = 0; bit < 5; bit++) {
        levels[5 + bit] = (uint8_t)(reg >> (4 - bit) & 1);
    }
    for (uint8_t bit = 0; bit < 8; bit++) {
        levels[10 + bit] = (uint8_t)(value >> (7 - bit) & 1);
    }
    levels[18] = 1;
    {
        ${NAME}_MASK_INTERRUPTS();
        /* Every bit takes the same short path, since the chip times them all by two. */
        for (uint8_t sent = 0; sent < sizeof levels; sent++) {
            ${name}_pin(levels[sent]);
            ${name}_delay_us(${NAME}_BIT_US);
        }
        ${NAME}_UNMASK_INTERRUPTS();
    }
    /* Five standby bits, at the slowest rate that your delay could give. */
    ${name}_delay_us(${NAME}_STANDBY_US);
    if (reg < sizeof ${name}_copy) {
        ${name}_copy[reg] = value;
    }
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
    ${name}_delay_us(${NAME}_START_UP_US);
    for (unsigned reg = 0; reg < sizeof ${name}_copy; reg++) {
        ${name}_copy[reg] = 0;
    }$defaults$settings
}""")

I2C_FUNCTIONS = Template("""\
/* You write this one: START, address, reg, value, STOP. It gives 0 on success. */
int ${name}_i2c_write(uint8_t address, uint8_t reg, uint8_t value);

/* Call init first. Each gives 0, or the first failure of ${name}_i2c_write. */
int ${name}_init(void);
int ${name}_write(uint8_t reg, uint8_t value);

/* Each of these may also give ${NAME}_REFUSED, and send nothing.$waiting */
#define ${NAME}_REFUSED (-1000)
$setters""")

I2C = Template("""\
int ${name}_write(uint8_t reg, uint8_t value)
{
    int failure = ${name}_i2c_write(${NAME}_I2C_ADDRESS, reg, value);

    if (failure == 0 && reg < sizeof ${name}_copy) {
        ${name}_copy[reg] = value;
    }
    return failure;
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
