/* The functions of FMI 3.0, for model exchange and co-simulation, in the plain C types that the standard maps to. */
#include <stdint.h>

#include "fmu_runtime.c"

#ifdef _WIN32
#define FMI __declspec(dllexport)
#else
#define FMI __attribute__((visibility("default")))
#endif

static int status(bool is_fine) { return is_fine ? OK : FAILED; }

FMI const char *fmi3GetVersion(void) { return "3.0"; }

FMI int fmi3Reset(Model *m) {
    memset(&m->s, 0, sizeof m->s);
    memcpy(m->s.given, GIVEN, sizeof m->s.given);
    memcpy(m->s.set_starts, DEFAULT_START, STATES * sizeof(double));
    memcpy(m->s.point + 1, DEFAULT_START, SOLVED * sizeof(double));
    return OK;
}

FMI Model *fmi3InstantiateModelExchange(const char *name, const char *token, const char *resources, bool visible,
                                        bool logging, void *environment, Logger *logger) {
    Model *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    m->environment = environment, m->logger = logger;
    fmi3Reset(m);
    if (token && !strcmp(token, TOKEN)) return m;
    say(m, FAILED, "the model description belongs to another FMU.");
    free(m);
    return NULL;
}

FMI Model *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible,
                                       bool logging, bool uses_event_mode, bool may_return_early,
                                       const uint32_t *intermediates, size_t count, void *environment, Logger *logger,
                                       void *on_intermediate) {
    return fmi3InstantiateModelExchange(name, token, resources, visible, logging, environment, logger);
}

FMI void fmi3FreeInstance(Model *m) { free(m); }

FMI int fmi3EnterInitializationMode(Model *m, bool has_tolerance, double tolerance, double start, bool has_stop,
                                    double stop) {
    m->s.point[0] = start, m->s.is_current = false;
    return OK;
}

FMI int fmi3ExitInitializationMode(Model *m) {
    return status(update(m) && (m->s.is_started = true) && settle(m));
}

FMI int fmi3GetFloat64(Model *m, const uint32_t *references, size_t count, double *values, size_t value_count) {
    for (size_t i = 0; i < count; i++) {
        if (references[i] >= VARIABLES) return status(say(m, FAILED, "there is no variable %u.", references[i]));
        int kind = VARIABLE_KIND[references[i]], index = VARIABLE_INDEX[references[i]];
        if (kind != TIME && kind != SETTING && !update(m)) return FAILED;
        if (kind == INDICATOR) find_margins(m);
        const double *source = kind == TIME ? m->s.point : kind == SETTING ? m->s.given : kind == IS_HELD ? m->s.held
                             : kind == INDICATOR ? m->margins : m->s.rows;
        values[i] = VARIABLE_SIGN[references[i]] * source[index];
    }
    return OK;
}

FMI int fmi3SetFloat64(Model *m, const uint32_t *references, size_t count, const double *values, size_t value_count) {
    for (size_t i = 0; i < count; i++) {
        int kind = references[i] < VARIABLES ? VARIABLE_KIND[references[i]] : TIME;
        int index = kind == TIME ? 0 : VARIABLE_INDEX[references[i]];
        if (kind == SETTING && !(values[i] >= LOWEST[index] && values[i] <= HIGHEST[index]))
            return status(say(m, FAILED, "%s cannot be %g.", SETTING_NAME[index], values[i]));
        if (kind == SETTING) m->s.given[index] = values[i];
        else if (kind == STATE) *(m->s.is_started ? m->s.point + 1 + index : m->s.set_starts + index) = values[i];
        else return status(say(m, FAILED, "variable %u cannot be set.", references[i]));
        m->s.is_current = false;
    }
    return OK;
}

FMI int fmi3UpdateDiscreteStates(Model *m, bool *again, bool *terminate, bool *nominals_changed, bool *states_changed,
                                 bool *has_next, double *next) {
    bool is_fine = settle(m);
    *again = *terminate = *nominals_changed = false, *states_changed = true;
    *next = next_event_time(m), *has_next = isfinite(*next);
    return status(is_fine);
}

FMI int fmi3SetTime(Model *m, double time) {
    m->s.point[0] = time, m->s.is_current = false;
    return OK;
}

FMI int fmi3SetContinuousStates(Model *m, const double *states, size_t count) {
    memcpy(m->s.point + 1, states, STATES * sizeof(double)), m->s.is_current = false;
    return OK;
}

FMI int fmi3GetContinuousStates(Model *m, double *states, size_t count) {
    if (!m->s.is_started && !update(m)) return FAILED;
    memcpy(states, m->s.point + 1, STATES * sizeof(double));
    return OK;
}

FMI int fmi3GetContinuousStateDerivatives(Model *m, double *rates, size_t count) {
    if (!update(m)) return FAILED;
    memcpy(rates, m->s.rows + ROWS - STATES, STATES * sizeof(double));
    return OK;
}

FMI int fmi3GetEventIndicators(Model *m, double *indicators, size_t count) {
    if (!update(m)) return FAILED;
    find_margins(m);
    memcpy(indicators, m->margins, SWITCHES * sizeof(double));
    return OK;
}

FMI int fmi3GetNominalsOfContinuousStates(Model *m, double *nominals, size_t count) {
    memcpy(nominals, NOMINALS, STATES * sizeof(double));
    return OK;
}

FMI int fmi3GetNumberOfContinuousStates(Model *m, size_t *count) { return *count = STATES, OK; }
FMI int fmi3GetNumberOfEventIndicators(Model *m, size_t *count) { return *count = SWITCHES, OK; }

FMI int fmi3CompletedIntegratorStep(Model *m, bool no_going_back, bool *has_event, bool *terminate) {
    *terminate = false, *has_event = update(m) && is_crossed(m);
    return OK;
}

FMI int fmi3DoStep(Model *m, double start, double length, bool no_going_back, bool *has_event, bool *terminate,
                   bool *is_early, double *reached) {
    bool is_fine = advance(m, start + length);
    *has_event = *terminate = *is_early = false, *reached = is_fine ? start + length : m->s.point[0];
    return status(is_fine);
}

FMI int fmi3GetFMUState(Model *m, State **state) {
    if (!*state && !(*state = malloc(sizeof(State)))) return FAILED;
    return **state = m->s, OK;
}
FMI int fmi3SetFMUState(Model *m, State *state) { return m->s = *state, OK; }
FMI int fmi3FreeFMUState(Model *m, State **state) { return free(*state), *state = NULL, OK; }

#define NOTHING_TO_DO(name) FMI int fmi3##name(Model *m) { return OK; }
NOTHING_TO_DO(SetDebugLogging) NOTHING_TO_DO(Terminate) NOTHING_TO_DO(EnterEventMode)
NOTHING_TO_DO(EnterContinuousTimeMode) NOTHING_TO_DO(EnterStepMode) NOTHING_TO_DO(EvaluateDiscreteStates)

/* The standard wants every function present, also those that the model description does not offer. */
#define NOT_OFFERED(name) FMI int fmi3##name(Model *m) { return status(say(m, FAILED, "fmi3" #name " is not offered.")); }
#define NO_SUCH_TYPE(type) \
    FMI int fmi3Get##type(Model *m, const uint32_t *references, size_t count) { return status(!count); } \
    FMI int fmi3Set##type(Model *m, const uint32_t *references, size_t count) { return status(!count); }
NO_SUCH_TYPE(Float32) NO_SUCH_TYPE(Int8) NO_SUCH_TYPE(UInt8) NO_SUCH_TYPE(Int16) NO_SUCH_TYPE(UInt16)
NO_SUCH_TYPE(Int32) NO_SUCH_TYPE(UInt32) NO_SUCH_TYPE(Int64) NO_SUCH_TYPE(UInt64) NO_SUCH_TYPE(Boolean)
NO_SUCH_TYPE(String) NO_SUCH_TYPE(Binary) NO_SUCH_TYPE(Clock)
NOT_OFFERED(GetNumberOfVariableDependencies) NOT_OFFERED(GetVariableDependencies) NOT_OFFERED(SerializedFMUStateSize)
NOT_OFFERED(SerializeFMUState) NOT_OFFERED(DeserializeFMUState) NOT_OFFERED(GetDirectionalDerivative)
NOT_OFFERED(GetAdjointDerivative) NOT_OFFERED(EnterConfigurationMode) NOT_OFFERED(ExitConfigurationMode)
NOT_OFFERED(GetIntervalDecimal) NOT_OFFERED(GetIntervalFraction) NOT_OFFERED(GetShiftDecimal)
NOT_OFFERED(GetShiftFraction) NOT_OFFERED(SetIntervalDecimal) NOT_OFFERED(SetIntervalFraction)
NOT_OFFERED(SetShiftDecimal) NOT_OFFERED(SetShiftFraction) NOT_OFFERED(GetOutputDerivatives)
NOT_OFFERED(ActivateModelPartition)
FMI void *fmi3InstantiateScheduledExecution(void) { return NULL; }
