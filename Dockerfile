# The audit with its proofs, for Docker or Podman. `make container` builds and runs this.
ARG BASE=debian:13
FROM $BASE

RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      ca-certificates git python3-venv \
      coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics libcoq-mathcomp-analysis \
      libcoq-mathcomp-real-closed libcoq-mathcomp-zify \
 && apt-get clean \
 && git config --system safe.directory /multivaw \
 && git config --system core.fileMode false

# The copy includes .git, so that the report can name its commit.
COPY . /multivaw
WORKDIR /multivaw
# COPY keeps the clone's permissions, which may shut out the user that the container runs as.
RUN chmod -R a+rX /multivaw \
 && python3 -m venv /opt/venv \
 && /opt/venv/bin/pip install --no-cache-dir -e .

# Coq is here, so a skipped proof would be a fault of this recipe.
ENV PATH=/opt/venv/bin:$PATH MULTIVAW_STRICT=1 MPLCONFIGDIR=/tmp/matplotlib
CMD ["proofs-check", "run"]
