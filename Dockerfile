# The first stage has the compiler. It builds CmdStan and the Stan programs, so that the image needs neither make nor g++.
FROM python:3.11-slim-bookworm AS build
ARG CMDSTAN_VERSION=2.37.0
RUN apt-get update && apt-get install -y --no-install-recommends g++ make && rm -rf /var/lib/apt/lists/*
RUN python -m venv /opt/cardume
ENV PATH=/opt/cardume/bin:$PATH CMDSTAN=/opt/cmdstan/cmdstan-${CMDSTAN_VERSION} CARDUME_STAN_CACHE=/opt/stan-programs
COPY constraints.txt /source/
RUN pip install --no-cache-dir --constraint /source/constraints.txt cmdstanpy \
    && install_cmdstan --dir /opt/cmdstan --version ${CMDSTAN_VERSION} --cores 2
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && cardume compile

FROM python:3.11-slim-bookworm
ARG CMDSTAN_VERSION=2.37.0
RUN useradd --create-home --uid 10001 cardume
COPY --from=build /opt /opt
ENV PATH=/opt/cardume/bin:$PATH \
    CMDSTAN=/opt/cmdstan/cmdstan-${CMDSTAN_VERSION} \
    CARDUME_STAN=cmdstan \
    CARDUME_STAN_CACHE=/opt/stan-programs \
    PYTHONUNBUFFERED=1
USER cardume
WORKDIR /home/cardume
EXPOSE 8000
CMD ["cardume", "serve", "--host", "0.0.0.0", "--port", "8000"]
