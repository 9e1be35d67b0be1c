"""Set-up's way to the internet, as Settings > Options > Network has it."""

from __future__ import annotations

import os
import re
from contextlib import contextmanager
from typing import Any, Iterator
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import (
    QNetworkProxy,
    QNetworkProxyFactory,
    QNetworkProxyQuery,
    QNetworkReply,
    QNetworkRequest,
)

from .errors import Failure
from .runtime.network import CHECK_THE_CONNECTION, Connection, host_of
from .runtime.progress import Step

_POLL_MILLISECONDS = 100
_Kind = QNetworkProxy.ProxyType
_NOT_FOR_PIP = {_Kind.Socks5Proxy: "SOCKS", _Kind.FtpCachingProxy: "FTP"}


def network(feedback: Any) -> Connection:
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() in _NOT_FOR_PIP:
        feedback.pushWarning(
            f"QGIS's {_NOT_FOR_PIP[proxy.type()]} proxy is ignored for the Python packages, since "
            "pip cannot use it. If they cannot be downloaded without it, choose an HTTP proxy in "
            "Settings > Options > Network."
        )
    return Connection(_fetch, _pip_variables)


def _pip_variables(index_url: str) -> dict[str, str]:
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    pip_has_one = any(name.lower() in ("http_proxy", "https_proxy") for name in os.environ)
    if proxy.type() == _Kind.DefaultProxy and not pip_has_one:
        # The system may choose its proxy by a script, which Qt runs and pip does not.
        proxy = QNetworkProxyFactory.systemProxyForQuery(QNetworkProxyQuery(QUrl(index_url)))[0]
    if proxy.type() not in (_Kind.HttpProxy, _Kind.HttpCachingProxy) or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
    address = f"http://{login if proxy.user() else ''}{proxy.hostName()}:{proxy.port()}"
    direct = [os.environ.get("no_proxy") or os.environ.get("NO_PROXY")]
    direct += [QUrl(url).host() for url in manager.noProxyList()]
    hosts = ",".join(filter(None, direct))
    return {"http_proxy": address, "https_proxy": address, "no_proxy": hosts}


def _fetch(url: str, step: Step) -> bytes:
    step.check_cancel()
    request = QNetworkRequest(QUrl.fromEncoded(url.encode()))
    request.setRawHeader(b"Accept", b"text/html, */*;q=0.1")  # an index may also speak JSON
    attribute = QNetworkRequest.Attribute
    request.setAttribute(
        attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    )
    # QGIS's cache is for map tiles, and would serve a damaged download again.
    request.setAttribute(attribute.CacheSaveControlAttribute, False)
    with _manager() as manager:
        reply = manager.get(request)
        try:
            _wait_for(reply, step)
            if reply.error() == QNetworkReply.NetworkError.NoError:
                return bytes(reply.readAll())
            reason = re.sub(r"//[^/\s]*@", "//", reply.errorString())
            if reply.error() == QNetworkReply.NetworkError.OperationCanceledError:
                reason = "it timed out"
        finally:
            reply.abort()
            reply.deleteLater()
    raise Failure(f"The download from {host_of(url)} failed ({reason}). {CHECK_THE_CONNECTION}")


@contextmanager
def _manager() -> Iterator[QgsNetworkAccessManager]:
    """Qt refuses HTTPS through a caching proxy, so that is asked for a tunnel, as pip asks it."""
    manager = QgsNetworkAccessManager.instance()
    chosen = QNetworkProxy(manager.fallbackProxy())
    exceptions = manager.excludeList(), manager.noProxyList()
    if chosen.type() == _Kind.HttpCachingProxy:
        tunnel = QNetworkProxy(
            _Kind.HttpProxy, chosen.hostName(), chosen.port(), chosen.user(), chosen.password()
        )
        manager.setFallbackProxyAndExcludes(tunnel, *exceptions)
    try:
        yield manager
    finally:
        manager.setFallbackProxyAndExcludes(chosen, *exceptions)


def _wait_for(reply: QNetworkReply, step: Step) -> None:
    loop, timer = QEventLoop(), QTimer()
    reply.finished.connect(loop.quit)
    timer.timeout.connect(loop.quit)
    timer.start(_POLL_MILLISECONDS)
    while not reply.isFinished():
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        step.check_cancel()
        size = reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader)
        if size:
            step.reach(reply.bytesAvailable() / size)
